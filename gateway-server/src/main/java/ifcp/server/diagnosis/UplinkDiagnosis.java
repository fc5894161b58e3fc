package ifcp.server.diagnosis;

import static ifcp.server.diagnosis.Finding.Link.EXPORTED;
import static ifcp.server.diagnosis.Finding.Link.LOGGED_IN;
import static ifcp.server.diagnosis.Finding.Link.PROXY_LOGGED_IN;
import static ifcp.server.diagnosis.Finding.Link.ZONED_AT_SWITCH;

import ifcp.core.FcAddress;
import ifcp.core.Wwn;
import ifcp.fabric.uplink.UplinkReport;
import ifcp.fabric.uplink.UplinkReport.Device;
import ifcp.fabric.uplink.UplinkReport.ProxyPort;
import ifcp.server.gateway.PortReport;
import java.util.List;

/** The links of the chain that only a device on the site's own switch has. */
final class UplinkDiagnosis {
    private UplinkDiagnosis() {}

    /**
     * Why one of these ports, which are not logged in at the gateway, is not exported.
     *
     * @param missingCounts whether a listed port that the switch does not show is the likely cause
     */
    static List<Finding> notExported(List<PortReport> ports, List<Wwn> names, boolean missingCounts) {
        List<Finding> missing = List.of();
        for (PortReport port : ports) {
            for (Device device : port.uplink().map(UplinkReport::devices).orElse(List.of())) {
                UplinkReport.Trouble trouble = device.trouble().orElse(null);
                if (trouble == null || !names.contains(device.portName()) || device.state() == Device.State.PROXY)
                    continue;
                // Beyond the zones the gateway cannot tell a device from a proxy.
                if (device.state() == Device.State.NOT_ZONED && !missingCounts) continue;
                String listed = device.portName() + " is listed for export on " + port.name();
                if (device.state() != Device.State.NOT_FOUND) {
                    return List.of(
                            LOGGED_IN.holds("%s is at the switch on %s as %s"
                                    .formatted(
                                            device.portName(),
                                            port.name(),
                                            FcAddress.format(device.portId().orElseThrow()))),
                            (device.state() == Device.State.NOT_ZONED ? ZONED_AT_SWITCH : EXPORTED)
                                    .broken(device.portName() + ": " + trouble.cause(), trouble.remedy()));
                }
                if (missingCounts)
                    missing = List.of(LOGGED_IN.broken(listed + ", but " + trouble.cause(), trouble.remedy()));
            }
        }
        return missing;
    }

    /** For a port that no switch shows. */
    static List<String> hints(List<PortReport> ports) {
        return ports.stream()
                .flatMap(port -> port
                        .uplink()
                        .filter(uplink -> uplink.joined()
                                .filter(UplinkReport.Joined::active)
                                .isPresent())
                        .map(uplink ->
                                "A device of the switch on %s must be listed under export, and be zoned at the switch with the gateway's WWPN %s"
                                        .formatted(port.name(), uplink.portName()))
                        .stream())
                .toList();
    }

    /** From an exported device to the other port's proxy. The last finding is the first that is broken. */
    static List<Finding> proxy(PortReport port, Wwn device, Wwn other) {
        ProxyPort proxy = port.uplink().orElseThrow().proxies().stream()
                .filter(listed -> listed.portName().equals(other))
                .findFirst()
                .orElse(null);
        String again = "Run this command again in a few seconds";
        if (proxy != null && proxy.trouble().isPresent()) {
            UplinkReport.Trouble trouble = proxy.trouble().get();
            return List.of(PROXY_LOGGED_IN.broken(
                    "%s has no proxy on %s: %s".formatted(other, port.name(), trouble.cause()), trouble.remedy()));
        }
        if (proxy == null || proxy.state() != ProxyPort.State.UP)
            return List.of(PROXY_LOGGED_IN.broken(
                    "the proxy of %s is still logging in on %s".formatted(other, port.name()), again));
        Finding loggedIn = PROXY_LOGGED_IN.holds("%s has a proxy on %s as %s"
                .formatted(other, port.name(), FcAddress.format(proxy.portId().orElseThrow())));
        if (proxy.zonedWith().contains(device))
            return List.of(loggedIn, ZONED_AT_SWITCH.holds("the switch lets the proxy see " + device));
        return List.of(
                loggedIn,
                proxy.notZonedWith().contains(device)
                        ? ZONED_AT_SWITCH.broken(
                                "the two are not zoned at the switch on " + port.name(),
                                "On the switch, put the WWPNs %s and %s into one zone, and activate it"
                                        .formatted(device, other))
                        : ZONED_AT_SWITCH.broken("the switch has not yet said whether they share a zone", again));
    }

    /** For two exported devices. */
    static Finding betweenSwitches(PortReport one, PortReport other) {
        return one.number() == other.number()
                ? ZONED_AT_SWITCH.unknown(
                        "both are devices of the switch on %s, so their frames do not pass the gateway"
                                .formatted(one.name()))
                : PROXY_LOGGED_IN.broken(
                        "they are in different fabrics, on %s and %s, and a gateway does not join its own fabrics"
                                .formatted(one.name(), other.name()),
                        "Use ports of the same fabric");
    }
}
