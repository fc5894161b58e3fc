package ifcp.server.simulation;

import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.fabric.uplink.UplinkSettings;
import ifcp.port.InProcessPort;
import ifcp.port.UplinkPort;
import ifcp.port.fcoe.VirtualEthernet;
import ifcp.server.gateway.Gateway;
import ifcp.testing.fabric.SanSwitch;
import ifcp.testing.fabric.VirtualFabric;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * A site's own switch, with two uplinks from the site's gateway. The gateway lists every device of the simulation for
 * export, also those that it presents as proxies. Each fault returns the task that ends it.
 */
final class SimulatedSwitch {
    static final int UPLINKS = 2;

    /** For this long after a fault the switch may still clear a login whose keep-alives have stopped. */
    private static final Duration AFTERMATH = Duration.ofSeconds(22);

    /** Is shown each frame that a device sends. */
    ObjIntConsumer<ByteBuf> onEntry;

    private final VirtualFabric fabric;
    private final SanSwitch san;
    private final int number;
    private final List<Wwn> everybody;
    private final Set<Wwn> cabled = new HashSet<>();
    private final List<VirtualEthernet.Station> cables = new ArrayList<>();
    private final List<UplinkPort> uplinks = new ArrayList<>();
    private boolean up = true;
    private boolean zonesProxies = true;
    private Duration disturbedUntil = Duration.ZERO;

    SimulatedSwitch(VirtualFabric fabric, int number, List<Wwn> everybody, boolean tagged) {
        this.fabric = fabric;
        this.number = number;
        this.everybody = everybody;
        san = new SanSwitch(fabric, number, tagged ? 923 : 0, false);
        tap();
    }

    private void tap() {
        san.port.traffic().setTap((sent, buffer, start, _) -> {
            if (!sent) onEntry.accept(buffer, start);
        });
    }

    private Wwn uplinkName(int uplink) {
        return new Wwn(0x2100_5254_00FE_0000L + 16L * number + uplink);
    }

    void attach(Gateway gateway, Supplier<Loop> loops, boolean afterCrash) {
        cables.clear();
        uplinks.clear();
        for (int uplink = 0; uplink < UPLINKS; uplink++) {
            cables.add(san.ethernet.plug(loops.get(), 0x0200_0000_0100L + uplink));
            uplinks.add(cables.getLast()
                    .uplink("up" + uplink, uplinkName(uplink), gateway.config().wwn(), gateway.discards()));
            gateway.ports().attach(uplinks.getLast(), exporting(everybody), "1", afterCrash);
        }
    }

    private static UplinkSettings exporting(List<Wwn> names) {
        return new UplinkSettings(Set.copyOf(names), UplinkSettings.DEFAULT_MAX_PROXIES);
    }

    void onGatewayKilled() {
        cables.forEach(VirtualEthernet.Station::close);
    }

    InProcessPort plug(Wwn device) {
        cabled.add(device);
        rezone();
        return san.port;
    }

    void unplug(Wwn device) {
        if (cabled.remove(device)) rezone();
    }

    /** A device sees the proxies, but not the switch's other devices, whose traffic would be none of the gateway's. */
    private void rezone() {
        for (Wwn device : everybody) {
            Stream<Wwn> proxies = everybody.stream().filter(other -> zonesProxies && !cabled.contains(other));
            Stream<Wwn> own = Stream.of(device, uplinkName(0), uplinkName(1));
            san.zone(
                    "zone-" + (device.bits() & 0xFF),
                    Stream.concat(own, cabled.contains(device) ? proxies : Stream.empty())
                            .toList());
        }
    }

    boolean isUp() {
        return up;
    }

    boolean isDisturbed() {
        return fabric.time.elapsed().compareTo(disturbedUntil) < 0;
    }

    private void disturbFor(Duration length) {
        disturbedUntil =
                Collections.max(List.of(disturbedUntil, fabric.time.elapsed().plus(length)));
    }

    Runnable pull(int uplink, Duration length) {
        disturbFor(length.plus(AFTERMATH));
        VirtualEthernet.Station cable = cables.get(uplink);
        cable.setPulled(true);
        return () -> cable.setPulled(false);
    }

    Runnable silence(int uplink, Duration length) {
        disturbFor(length.plus(AFTERMATH));
        VirtualEthernet.Station cable = cables.get(uplink);
        cable.silent = true;
        return () -> cable.silent = false;
    }

    Runnable unzone(Duration length) {
        disturbFor(length.plusSeconds(1));
        zonesProxies = false;
        rezone();
        return () -> {
            zonesProxies = true;
            rezone();
        };
    }

    Runnable disable(Gateway gateway, int uplink) {
        UplinkPort port = uplinks.get(uplink);
        gateway.ports().setEnabled(port, false);
        return () -> gateway.ports().setEnabled(port, true);
    }

    Runnable unexport(Gateway gateway, Wwn device) {
        List<Wwn> others =
                everybody.stream().filter(name -> !name.equals(device)).toList();
        uplinks.forEach(port -> gateway.ports().reconfigure(port, exporting(others)));
        return () -> uplinks.forEach(port -> gateway.ports().reconfigure(port, exporting(everybody)));
    }

    Runnable stop() {
        up = false;
        san.stop(true);
        return () -> {
            up = true;
            san.start();
            tap();
        };
    }

    void close() {
        san.close();
    }
}
