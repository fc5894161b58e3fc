package ifcp.server.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.address.AddressMode;
import ifcp.core.Wwn;
import ifcp.device.RemoteDisk;
import ifcp.fabric.uplink.UplinkSettings;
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
    private final AddressMode mode;
    private final Path dataDir;
    private final List<Port> ports = new ArrayList<>();
    private final Set<Port> disabled = new HashSet<>();
    private final Set<Object> taken = new HashSet<>();

    /** A gateway that hosts the iSNS server has a job even without ports, but must say so with an empty list. */
    PortsReader(ConfigSection root, Wwn gateway, AddressMode mode, Path dataDir, boolean hostsIsns) {
        this.mode = mode;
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
        if (Stream.of("fcoe", "fabric", "disk").filter(entry::has).toList().size() != 1) {
            entry.problem("fcoe", "each port is either fcoe: INTERFACE or disk: FILE or fabric: INTERFACE");
            // Whichever kind of port was meant, do not also report these keys as unknown.
            Stream.of("vlan", "priority", "pin", "size", "wwpn", "export", "maxProxies")
                    .forEach(entry::has);
            return;
        }
        Optional<Port> read = entry.has("fcoe")
                ? card(entry, "fcoe").map(Port.Fcoe::new)
                : entry.has("fabric") ? fabric(entry) : disk(entry);
        read.ifPresent(port -> {
            ports.add(port);
            if (!enabled) disabled.add(port);
        });
    }

    private Optional<FcoeSettings> card(ConfigSection entry, String kind) {
        int vlan = entry.optional("vlan", text -> Values.number(text, 1, 4094)).orElse(0);
        int priority =
                entry.optional("priority", text -> Values.number(text, 0, 7)).orElse(FcoeSettings.DEFAULT_PRIORITY);
        boolean pinned = entry.optional("pin", Values::flag).orElse(true);
        return entry.optional(kind, Values::interfaceName).map(name -> {
            FcoeSettings settings = new FcoeSettings(name, vlan, priority, pinned);
            if (!taken.add(settings.portName())) entry.problem(kind, name + " is listed twice");
            return settings;
        });
    }

    private Optional<Port> fabric(ConfigSection entry) {
        if (mode != AddressMode.TRANSLATION) {
            entry.problem(
                    "fabric",
                    "needs addressMode: translation, because the switch chooses the address of each remote port."
                            + " Set that on every gateway");
        }
        Set<Wwn> export = new HashSet<>();
        for (Wwn name : entry.list("export", Wwn::parse)) {
            if (!export.add(name)) entry.problem("export", name + " is listed twice");
        }
        if (export.size() > UplinkSettings.MAX_EXPORTS)
            entry.problem("export", "expected at most " + UplinkSettings.MAX_EXPORTS + " WWPNs");
        int maxProxies = entry.optional("maxProxies", text -> Values.number(text, 1, UplinkSettings.MAX_PROXIES))
                .orElse(UplinkSettings.DEFAULT_MAX_PROXIES);
        Optional<Wwn> given = entry.optional("wwpn", Wwn::parse);
        return card(entry, "fabric").map(card -> {
            Wwn wwpn = given.orElseGet(() -> uplinkName(card));
            boolean repeated = ports.stream()
                    .anyMatch(port -> port instanceof Port.Fabric other
                            && other.settings().portName().equals(card.portName()));
            if (!taken.add(wwpn) && !repeated)
                entry.problem("wwpn", wwpn + " is in use. Give this port a wwpn of its own");
            if (export.contains(wwpn))
                entry.problem("export", wwpn + " is this port's own WWPN. List the switch's devices");
            return new Port.Fabric(card, wwpn, new UplinkSettings(export, maxProxies));
        });
    }

    /**
     * An IEEE extended name with the gateway's last six bytes. It follows the port's name, so that the switch's zones
     * survive a reordering of the ports and a change of the card. The prefixes up to 20:ff name the gateway's F_Ports.
     */
    private Wwn uplinkName(FcoeSettings card) {
        long prefix = 0x2100L + Math.floorMod(card.portName().hashCode(), 0xF00);
        return new Wwn(prefix << 48 | (gateway.bits() & 0xFFFF_FFFF_FFFFL));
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
