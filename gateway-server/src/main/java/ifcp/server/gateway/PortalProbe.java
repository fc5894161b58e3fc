package ifcp.server.gateway;

import ifcp.core.io.Loop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Wire;
import ifcp.isns.PortRecord;
import ifcp.isns.Portal;
import ifcp.session.PortalPolicy;
import io.netty.buffer.ByteBuf;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Connects to another gateway's portal as a session would, and hangs up. */
final class PortalProbe implements Wire.Listener {
    private static final Duration TIMEOUT = Duration.ofSeconds(3);

    /** In TLS 1.3 the client finishes first, and hears only afterwards that its certificate is refused. */
    private static final Duration VERDICT = Duration.ofMillis(600);

    private final CompletableFuture<Optional<String>> failure = new CompletableFuture<>();

    private PortalProbe() {}

    /** Completes with the cause for each portal of the port's gateway that no local address can use. */
    static CompletableFuture<Map<InetSocketAddress, String>> ofAll(
            Network network, Loop loop, List<InetAddress> from, PortalPolicy policy, PortRecord port) {
        CompletableFuture<Map<InetSocketAddress, String>> all =
                CompletableFuture.completedFuture(new LinkedHashMap<>());
        for (Portal portal : port.portals()) {
            CompletableFuture<Optional<String>> one = policy.objectionTo(portal)
                    .map(objection -> CompletableFuture.completedFuture(Optional.of(objection)))
                    .orElseGet(() -> from.stream()
                            .map(local -> of(network, loop, local, portal.address(), port))
                            .reduce((first, other) ->
                                    first.thenCombine(other, (cause, otherCause) -> otherCause.flatMap(_ -> cause)))
                            .orElseThrow());
            all = all.thenCombine(one, (causes, cause) -> {
                cause.ifPresent(text -> causes.put(portal.address(), text));
                return causes;
            });
        }
        return all;
    }

    private static CompletableFuture<Optional<String>> of(
            Network network, Loop loop, InetAddress from, InetSocketAddress to, PortRecord port) {
        PortalProbe probe = new PortalProbe();
        network.connect(loop, from, to, TIMEOUT, wire -> probe.examine(wire, port), probe::onClosed);
        return probe.failure;
    }

    private void examine(Wire wire, PortRecord port) {
        wire.peer()
                .objectionToHolding(port.portName(), port.gateway())
                .ifPresent(objection -> onClosed(NettyNetwork.TLS + objection));
        wire.start(this);
        wire.loop().schedule(wire.peer() instanceof PeerIdentity.Certified ? VERDICT : Duration.ZERO, () -> {
            failure.complete(Optional.empty());
            wire.close();
        });
    }

    @Override
    public void onBytes(ByteBuf bytes) {
        bytes.release();
    }

    @Override
    public void onClosed(String cause) {
        failure.complete(Optional.of(cause));
    }
}
