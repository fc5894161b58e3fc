package ifcp.server.gateway;

import ifcp.els.Crossings;
import ifcp.fabric.Fabric;
import ifcp.fabric.FabricInspector;
import ifcp.fabric.uplink.UplinkSettings;
import ifcp.fabric.uplink.Uplinks;
import ifcp.fcip.FcipEntity;
import ifcp.port.FcPort;
import ifcp.port.PortDriver;
import ifcp.port.TunnelPort;
import ifcp.port.UplinkPort;
import ifcp.port.dcb.DcbReport;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A gateway's ports, numbered from 1 in the order in which they were attached. Any thread may use it. */
public final class GatewayPorts {
    private static final Logger LOG = LoggerFactory.getLogger(GatewayPorts.class);

    private final Fabric fabric;
    private final FcipEntity fcip;
    private final Uplinks uplinks;
    private final List<PortDriver> ports = new CopyOnWriteArrayList<>();
    private final Map<PortDriver, Supplier<DcbReport>> cards = new ConcurrentHashMap<>();

    GatewayPorts(Fabric fabric, FcipEntity fcip) {
        this.fabric = fabric;
        this.fcip = fcip;
        uplinks = new Uplinks(fabric, new Crossings(fabric.settings().discards()));
    }

    public synchronized void attach(FcPort port) {
        ports.add(port);
        fabric.attach(port, ports.size());
    }

    /** See {@link Uplinks#attach}. */
    public synchronized void attach(UplinkPort port, UplinkSettings settings, String version, boolean afterCrash) {
        uplinks.attach(port, ports.size() + 1, settings, version, afterCrash);
        ports.add(port);
    }

    public void reconfigure(UplinkPort port, UplinkSettings settings) {
        uplinks.reconfigure(port, settings);
    }

    /** The port must be on the links' loop. */
    public synchronized void attach(TunnelPort port) {
        ports.add(port);
        fcip.bind(port);
    }

    /** Adds the DCB state of a port's card to its reports. The supplier must not block. */
    public void reportDcb(PortDriver port, Supplier<DcbReport> latest) {
        cards.put(port, latest);
    }

    /** Completes with whether the state has changed. For a port that is being disabled, it first waits for the logins to be cleared. */
    public CompletableFuture<Boolean> setEnabled(PortDriver port, boolean enabled) {
        CompletableFuture<Boolean> done = new CompletableFuture<>();
        port.loop().execute(() -> {
            boolean changes = port.status().enabled() != enabled;
            if (changes) {
                LOG.info("Port {} is {}", port.name(), enabled ? "enabled" : "disabled");
                port.setEnabled(enabled);
            }
            port.whenCleared(() -> done.complete(changes));
        });
        return done;
    }

    /** In the order of their numbers. */
    public List<PortDriver> all() {
        return List.copyOf(ports);
    }

    public CompletableFuture<List<PortReport>> reports() {
        return new FabricInspector(fabric).logins().thenCombine(uplinks.reports(), (logins, ofUplinks) -> {
            Map<Integer, List<FabricInspector.LoginReport>> byPort =
                    logins.stream().collect(Collectors.groupingBy(FabricInspector.LoginReport::port));
            List<PortReport> reports = new ArrayList<>();
            for (PortDriver port : ports) {
                int number = reports.size() + 1;
                reports.add(new PortReport(
                        number,
                        port.name(),
                        port.status(),
                        port.keptOut(),
                        Optional.ofNullable(cards.get(port)).map(Supplier::get),
                        port.traffic().totals(),
                        byPort.getOrDefault(number, List.of()),
                        Optional.ofNullable(ofUplinks.get(number))));
            }
            return reports;
        });
    }

    /** Completes when every port has cleared its logins and stopped. */
    CompletableFuture<Void> stop() {
        return CompletableFuture.allOf(ports.stream().map(GatewayPorts::stop).toArray(CompletableFuture<?>[]::new));
    }

    private static CompletableFuture<Void> stop(PortDriver port) {
        CompletableFuture<Void> cleared = new CompletableFuture<>();
        port.loop().execute(() -> {
            port.retire();
            port.whenCleared(() -> cleared.complete(null));
        });
        return cleared.thenRunAsync(port::stop, port.loop());
    }
}
