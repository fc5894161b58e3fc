package ifcp.fcip;

import static java.util.Objects.requireNonNull;

import ifcp.core.FcAddress;
import ifcp.core.Traffic;
import ifcp.core.Wwn;
import ifcp.core.io.Network;
import ifcp.fabric.Echo;
import ifcp.fabric.LocalPort;
import ifcp.fabric.Route;
import ifcp.port.TunnelPort;
import ifcp.wan.TransitTimes;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A gateway's FCIP links (RFC 3821 section 5.4). They share one loop, and any thread may call it. */
public final class FcipEntity {
    /** Finds the local port at an address, if iSNS lets the remote one see it. Their route is by then queued on its loop. */
    @FunctionalInterface
    public interface Admission {
        void admit(int localId, Wwn remoteName, Consumer<Optional<LocalPort>> answer);
    }

    private record PairKey(Wwn local, Wwn remote) {}

    private final FcipContext context;
    private final SequencedMap<Wwn, FcipLink> links = new LinkedHashMap<>();
    private final Map<Wwn, FabricIsland> islands = new ConcurrentHashMap<>();
    private final Map<PairKey, LinkRoute> routes = new ConcurrentHashMap<>();
    private final Optional<Network.Acceptor> acceptor;

    /** Opens the listening socket, so call it from outside the loops. */
    public FcipEntity(FcipSettings settings, FcipContext context) throws IOException {
        this.context = context;
        settings.links().forEach(link -> links.put(link.peer(), new FcipLink(link, context)));
        acceptor = settings.listen().isEmpty()
                ? Optional.empty()
                : Optional.of(context.network()
                        .listen(context.loop(), settings.listen().get(), new LinkAcceptor(context, links)::accept));
    }

    /** Starts the links that serve the fabric. Call it before any device logs in. */
    public void start(Admission admission) {
        for (FcipLink link : links.values()) {
            if (link.settings().port().isPresent()) continue;
            FabricIsland island = new FabricIsland(link, context.loop(), admission);
            islands.put(link.settings().peer(), island);
            context.loop().execute(() -> link.start(island));
        }
    }

    /** Starts the link that names this port, which must be on the links' loop. */
    public void bind(TunnelPort port) {
        links.values().stream()
                .filter(link -> link.settings().port().equals(Optional.of(port.name())))
                .forEach(link -> context.loop().execute(() -> link.start(new TunnelIsland(link, port))));
    }

    /**
     * Returns a factory that routes through a link where one leads to the port's gateway, and otherwise uses the given
     * factory.
     */
    public Route.Factory orElse(Route.Factory others) {
        return (local, remote) -> {
            FabricIsland island = remote.gateway().map(islands::get).orElse(null);
            // Broadcast servers have no address of their own that a frame could be switched by.
            if (island == null || FcAddress.isWellKnown(remote.portId())) return others.open(local, remote);
            PairKey key = new PairKey(local.portName(), remote.portName());
            LinkRoute route = new LinkRoute(island, local, remote, ended -> {
                routes.remove(key, ended);
                context.loop().execute(() -> island.remove(ended));
            });
            routes.put(key, route);
            context.loop().execute(() -> island.add(route));
            return route;
        };
    }

    /** Whether the ports of that gateway are reached through a link. */
    public boolean serves(Wwn gateway) {
        return islands.containsKey(gateway);
    }

    public boolean areLoggedIn(Wwn local, Wwn remote) {
        return Optional.ofNullable(routes.get(new PairKey(local, remote)))
                .filter(LinkRoute::isLoggedIn)
                .isPresent();
    }

    /** Empty unless the local port reaches the remote one through a link. */
    public Optional<CompletableFuture<Echo.Outcome>> echo(Wwn local, Wwn remote) {
        return Optional.ofNullable(routes.get(new PairKey(local, remote))).map(route -> {
            CompletableFuture<Echo.Outcome> outcome = new CompletableFuture<>();
            route.loop().execute(() -> route.echo(outcome::complete));
            return outcome;
        });
    }

    public Optional<InetSocketAddress> address() {
        return acceptor.map(Network.Acceptor::address);
    }

    /** In the order of the settings. A gateway without links does not wake their loop for this. */
    public CompletableFuture<List<LinkReport>> reports() {
        if (links.isEmpty()) return CompletableFuture.completedFuture(List.of());
        return onLoop(() -> links.values().stream().map(FcipLink::report).toList());
    }

    public CompletableFuture<Optional<LinkReport>> report(Wwn peer) {
        return onLoop(() -> Optional.ofNullable(links.get(peer)).map(FcipLink::report));
    }

    /** Where a link's frames are counted, and can be captured. */
    public Optional<Traffic> traffic(Wwn peer) {
        return Optional.ofNullable(links.get(peer)).map(FcipLink::traffic);
    }

    public Traffic.Totals totals() {
        return links.values().stream()
                .map(link -> link.traffic().totals())
                .reduce(Traffic.Totals.NONE, Traffic.Totals::plus);
    }

    public TransitTimes.Totals transit() {
        return TransitTimes.sum(
                links.values().stream().map(FcipLink::transitTimes).toList());
    }

    /** Closes a link's connections (RFC 3821 section 8.2) once open commands have finished. It then comes up again as after any failure. */
    public CompletableFuture<LinkReport> reset(Wwn peer) {
        FcipLink link = requireNonNull(links.get(peer));
        CompletableFuture<LinkReport> done = new CompletableFuture<>();
        context.loop().execute(() -> link.reset(() -> done.complete(link.report())));
        return done;
    }

    /** Takes new rate limits and TCP options. */
    public void reshape() {
        links.values().forEach(link -> context.loop().execute(link::reshape));
    }

    public void stop() {
        acceptor.ifPresent(Network.Acceptor::close);
        links.values().forEach(link -> context.loop().execute(link::stop));
    }

    private <T> CompletableFuture<T> onLoop(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, context.loop());
    }
}
