package ifcp.fabric.uplink;

import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.fabric.uplink.UplinkReport.Device;
import ifcp.fabric.uplink.UplinkReport.Trouble;
import ifcp.isns.PortRecord;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides which of the switch's devices an uplink exports. It belongs to the control loop. */
final class Exports {
    private static final Duration CHECK = Duration.ofSeconds(5);
    private static final int MAX_REPORTED_OTHERS = 1024;

    private final Membership membership;
    private final DeviceScan scan;
    private final Map<Wwn, Export> byName = new LinkedHashMap<>();

    /** Exports that ended against our will, with the cause. They are tried again at the next check. */
    private final Map<Wwn, String> refused = new HashMap<>();

    private final Alarm check;
    private Set<Wwn> listed = Set.of();
    private @Nullable Runnable whenNoneIsLeft;

    Exports(Membership membership, DeviceScan scan) {
        this.membership = membership;
        this.scan = scan;
        check = new Alarm(membership.loop());
        check.repeat(CHECK, () -> {
            List.copyOf(byName.values()).forEach(Export::checkRegistration);
            List<Wwn> again = List.copyOf(refused.keySet());
            refused.clear();
            again.forEach(this::reconsider);
        });
    }

    boolean has(Wwn name) {
        return byName.containsKey(name);
    }

    void setListed(Set<Wwn> changed) {
        listed = changed;
        reconsiderAll();
    }

    void reconsiderAll() {
        Stream.concat(byName.keySet().stream(), listed.stream())
                .distinct()
                .toList()
                .forEach(this::reconsider);
    }

    void reconsider(Wwn name) {
        if (!membership.isServing()) return;
        Export present = byName.get(name);
        PortRecord device = scan.device(name).filter(found -> !isProxy(found)).orElse(null);
        if (present == null) {
            if (device == null
                    || refused.containsKey(name)
                    || membership.uplinks().isExported(name)) return;
            Export export = new Export(membership, device);
            byName.put(name, export);
            export.start();
        } else if (!listed.contains(name)) {
            present.withdraw(true, "it is no longer exported");
        } else if (device == null || !present.isSameLoginAs(device)) {
            present.withdraw(false, "the switch's name server no longer lists it at its address");
        } else {
            present.update(device);
        }
    }

    private boolean isProxy(PortRecord port) {
        return Mark.isOn(port)
                || membership.proxies().presents(port.portName())
                || membership.uplinks().isOwnLogin(port.portName());
    }

    /** Passes on a device's change to the other sites, even if its registrations stay the same. */
    void onChange(StateChange change) {
        for (Export export : byName.values()) {
            if (change.names(export.record().portId())) export.announceItself();
        }
    }

    /** @param intended false if the gateway's fabric or the link has ended the export */
    void onEnded(Export export, boolean intended, String cause) {
        Wwn name = export.record().portName();
        byName.remove(name);
        if (!intended) {
            refused.put(name, cause);
            scan.doubt(address -> address == export.record().portId());
        }
        membership.uplinks().onExportEnded(name);
        wakeIfNoneIsLeft();
    }

    /** The task runs when no frame of any exported device can still arrive. */
    void withdrawAll(boolean drain, Runnable then) {
        whenNoneIsLeft = then;
        byName.values().forEach(export -> export.withdraw(drain, "its uplink is logging out"));
        wakeIfNoneIsLeft();
    }

    private void wakeIfNoneIsLeft() {
        Runnable waiting = whenNoneIsLeft;
        if (waiting == null || !byName.isEmpty()) return;
        whenNoneIsLeft = null;
        waiting.run();
    }

    void close(String cause) {
        check.cancel();
        byName.values().forEach(export -> export.onUplinkLost(cause));
        byName.clear();
    }

    List<Device> report() {
        Stream<Device> others = scan.scsiPorts().entrySet().stream()
                .filter(port -> !listed.contains(port.getKey())
                        && !membership.proxies().presents(port.getKey())
                        && !membership.uplinks().isOwnLogin(port.getKey()))
                .limit(MAX_REPORTED_OTHERS)
                .map(
                        port -> new Device(
                                port.getKey(),
                                OptionalInt.of(port.getValue()),
                                Device.State.NOT_EXPORTED,
                                Optional.of(
                                        new Trouble(
                                                "it is not exported",
                                                "To let other sites reach it, add it to the port's export list, and run: ifcp reload"))));
        return Stream.concat(listed.stream().map(this::reportListed), others).toList();
    }

    private Device reportListed(Wwn name) {
        PortRecord device = scan.device(name).orElse(null);
        if (device == null) return reportMissing(name);
        OptionalInt portId = OptionalInt.of(device.portId());
        if (isProxy(device)) {
            return new Device(
                    name,
                    portId,
                    Device.State.PROXY,
                    Optional.of(new Trouble(
                            "it is a gateway's login at this switch, and is never exported",
                            "Remove it from the port's export list")));
        }
        Export export = byName.get(name);
        if (export != null && !export.isRefusedByIsns())
            return new Device(name, portId, Device.State.EXPORTED, Optional.empty());
        return new Device(
                name,
                portId,
                Device.State.REFUSED,
                Optional.of(
                        export != null
                                ? new Trouble(
                                        "iSNS refuses it, as when another gateway exports it or this gateway's certificate does not list it",
                                        "See the iSNS server's log, and run there: ifcp fabric ports")
                                : new Trouble(
                                        refused.getOrDefault(name, "another uplink exports it"),
                                        "See which port has it: ifcp logins")));
    }

    private Device reportMissing(Wwn name) {
        String zoneIt =
                "zone it with the gateway's WWPN " + membership.own().identity().portName();
        return scan.addressBeyondZones(name)
                .map(address -> new Device(
                        name,
                        OptionalInt.of(address),
                        Device.State.NOT_ZONED,
                        Optional.of(new Trouble(
                                "it is not zoned at the switch with the gateway", "On the switch, " + zoneIt))))
                .orElseGet(() -> new Device(
                        name,
                        OptionalInt.empty(),
                        Device.State.NOT_FOUND,
                        Optional.of(new Trouble(
                                "the switch does not show it to the gateway, so it is not logged in or not zoned at the switch",
                                "On the switch, check its login, and " + zoneIt))));
    }
}
