package ifcp.server.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.Wwn;
import ifcp.device.RemoteDisk;
import ifcp.port.fcoe.FcoeSettings;
import ifcp.server.config.GatewayConfig.Port;
import ifcp.server.text.Values;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/** Reads the {@code ports} of a configuration file. */
final class PortsReader {
    private final Wwn gateway;
    private final Path dataDir;
    private final List<Port> ports = new ArrayList<>();
    private final Set<Port> disabled = new HashSet<>();
    private final Set<Object> taken = new HashSet<>();

    /** A gateway that hosts the iSNS server has a job even without ports, but must say so with an empty list. */
    PortsReader(ConfigSection root, Wwn gateway, Path dataDir, boolean hostsIsns) {
        this.gateway = gateway;
        this.dataDir = dataDir;
        taken.add(gateway);
        int least = hostsIsns && root.has("ports") ? 0 : 1;
        if (root.count("ports") < least || root.count("ports") > GatewayConfig.MAX_PORTS) {
            root.problem("ports", "expected from 1 to " + GatewayConfig.MAX_PORTS + " ports, like [{fcoe: eth1}]");
        }
        root.sections("ports").forEach(this::read);
    }

    List<Port> all() {
        return List.copyOf(ports);
    }

    Set<Port> disabled() {
        return Set.copyOf(disabled);
    }

    private void read(ConfigSection entry) {
        boolean enabled = entry.optional("enabled", Values::flag).orElse(true);
        if (entry.has("fcoe") == entry.has("disk")) {
            entry.problem("fcoe", "each port is either fcoe: INTERFACE or disk: FILE");
            // Whichever kind of port was meant, do not also report these keys as unknown.
            Stream.of("vlan", "priority", "pin", "size", "wwpn").forEach(entry::has);
            return;
        }
        (entry.has("fcoe") ? fcoe(entry) : disk(entry)).ifPresent(port -> {
            ports.add(port);
            if (!enabled) disabled.add(port);
        });
    }

    private Optional<Port> fcoe(ConfigSection entry) {
        int vlan = entry.optional("vlan", text -> Values.number(text, 1, 4094)).orElse(0);
        int priority =
                entry.optional("priority", text -> Values.number(text, 0, 7)).orElse(FcoeSettings.DEFAULT_PRIORITY);
        boolean pinned = entry.optional("pin", Values::flag).orElse(true);
        return entry.optional("fcoe", Values::interfaceName).map(name -> {
            FcoeSettings settings = new FcoeSettings(name, vlan, priority, pinned);
            if (!taken.add(settings.portName())) entry.problem("fcoe", name + " is listed twice");
            return new Port.Fcoe(settings);
        });
    }

    private Optional<Port> disk(ConfigSection entry) {
        long size = entry.optional("size", PortsReader::diskSize).orElse(0L);
        Optional<Wwn> wwpn = entry.optional("wwpn", Wwn::parse);
        return entry.optional(
                        "disk",
                        text -> new Port.Disk(Values.path(text, dataDir), size, wwpn.orElseGet(() -> diskName(text))))
                .map(disk -> {
                    if (!taken.add(disk.file())) entry.problem("disk", disk.file() + " is listed twice");
                    else if (!taken.add(disk.wwpn())) entry.problem("wwpn", disk.wwpn() + " is in use");
                    return disk;
                });
    }

    /** A locally assigned name that follows the file, so that reordering the ports never gives a host another disk. */
    private Wwn diskName(String file) {
        long hash =
                UUID.nameUUIDFromBytes((gateway + " " + file).getBytes(UTF_8)).getLeastSignificantBits();
        return new Wwn(0x3L << 60 | (hash & 0x0FFF_FFFF_FFFF_FFFFL));
    }

    private static long diskSize(String text) {
        long size = Values.size(text);
        if (size == 0 || size % RemoteDisk.BLOCK != 0)
            throw new IllegalArgumentException("expected a multiple of 512 bytes");
        return size;
    }
}
