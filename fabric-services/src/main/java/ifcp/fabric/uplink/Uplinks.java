package ifcp.fabric.uplink;

import static java.util.Objects.requireNonNull;

import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.fabric.Fabric;
import ifcp.fabric.Route;
import ifcp.port.UplinkPort;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A gateway's uplinks. Of those that lead to one fabric, one is active and the others stand by, so that no WWPN is
 * presented twice. It belongs to the control loop, but any thread may call its public methods.
 */
public final class Uplinks {
    private final Fabric fabric;
    private final Route.Crossing crossing;
    private final Loop loop;
    private final Map<UplinkPort, Uplink> all = new LinkedHashMap<>();

    public Uplinks(Fabric fabric, Route.Crossing crossing) {
        this.fabric = fabric;
        this.crossing = crossing;
        loop = fabric.settings().loop();
    }

    /**
     * Starts to serve a port.
     *
     * @param version that of the program, which the switch is told by FDMI
     * @param afterCrash whether the switch may still hold proxies of a run whose frames are under way
     */
    public void attach(UplinkPort port, int number, UplinkSettings settings, String version, boolean afterCrash) {
        Uplink uplink = new Uplink(this, port, number, settings, version);
        loop.execute(() -> all.put(port, uplink));
        port.loop().execute(() -> port.start(uplink, afterCrash ? fabric.times().frameLifetime() : Duration.ZERO));
    }

    public void reconfigure(UplinkPort port, UplinkSettings settings) {
        loop.execute(() -> {
            requireNonNull(all.get(port)).setSettings(settings);
            assign();
        });
    }

    /** By the ports' numbers. */
    public CompletableFuture<Map<Integer, UplinkReport>> reports() {
        return CompletableFuture.supplyAsync(
                () -> all.values().stream().collect(Collectors.toMap(Uplink::number, Uplink::report)), loop);
    }

    /** Makes one uplink of each fabric active, with the exports of all that have led to that fabric. */
    void assign() {
        for (Membership member : members().toList()) {
            member.setListed(all.values().stream()
                    .filter(uplink -> uplink.lastFabric().equals(Optional.of(member.fabricName())))
                    .flatMap(uplink -> uplink.settings().export().stream())
                    .collect(Collectors.toCollection(TreeSet::new)));
            boolean served = members()
                    .anyMatch(other -> other.isActive() && other.fabricName().equals(member.fabricName()));
            if (!served && member.canServe()) member.activate();
        }
    }

    boolean isExported(Wwn name) {
        return members().anyMatch(member -> member.exports().has(name));
    }

    /** The device may now be exported again, by any uplink. */
    void onExportEnded(Wwn name) {
        members().toList().forEach(member -> member.exports().reconsider(name));
    }

    boolean isOwnLogin(Wwn name) {
        return name.equals(fabric.settings().gateway().wwn())
                || all.keySet().stream().anyMatch(port -> port.portName().equals(name));
    }

    private Stream<Membership> members() {
        return all.values().stream().flatMap(uplink -> uplink.membership().stream());
    }

    Fabric fabric() {
        return fabric;
    }

    Route.Crossing crossing() {
        return crossing;
    }

    Loop loop() {
        return loop;
    }
}
