package ifcp.security;

import ifcp.core.Text;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Refusal;
import ifcp.core.io.Refusals;
import io.netty.channel.Channel;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * The established connections, with the certificates of their handshakes. TLS 1.3 cannot show a renewed certificate
 * later, so a connection lasts no longer than those two. Any thread may use it.
 */
final class TlsConnections {
    private record Shown(X509Certificate own, X509Certificate peer) {}

    @FunctionalInterface
    private interface Check {
        void run(Shown shown) throws CertificateException;
    }

    private final Map<Channel, Shown> open = new ConcurrentHashMap<>();
    private final Refusals refusals;

    TlsConnections(Refusals refusals) {
        this.refusals = refusals;
    }

    void add(Channel channel, X509Certificate own, X509Certificate peer) {
        open.put(channel, new Shown(own, peer));
        channel.closeFuture().addListener(_ -> open.remove(channel));
    }

    void endUntrusted(Trust trust) {
        endFailing(shown -> trust.checkStanding(shown.peer()));
    }

    void endExpired(Instant now) {
        endFailing(shown -> {
            Trust.checkExpiry(shown.own(), now);
            Trust.checkExpiry(shown.peer(), now);
        });
    }

    private void endFailing(Check check) {
        Map<Shown, Optional<String>> verdicts = new HashMap<>();
        open.forEach((channel, shown) -> verdicts.computeIfAbsent(shown, _ -> objection(check, shown))
                .filter(_ -> open.remove(channel) != null)
                .ifPresent(cause -> {
                    refusals.note(Refusal.AUTHENTICATION, NettyNetwork.remoteAddressOf(channel), cause);
                    channel.pipeline().fireExceptionCaught(new TlsFailure(cause));
                }));
    }

    private static Optional<String> objection(Check check, Shown shown) {
        try {
            check.run(shown);
            return Optional.empty();
        } catch (CertificateException refused) {
            return Optional.of(Text.cause(refused));
        }
    }

    /** One for each certificate in use, apart from this machine's present one. */
    Stream<Ending> endings(X509Certificate present) {
        Stream<Ending> replaced = open.values().stream()
                .map(Shown::own)
                .distinct()
                .filter(own -> !own.equals(present))
                .map(TlsConnections::endingOfReplaced);
        return Stream.concat(
                replaced, open.values().stream().map(Shown::peer).distinct().map(TlsConnections::endingOfPeer));
    }

    private static Ending endingOfReplaced(X509Certificate own) {
        Instant end = own.getNotAfter().toInstant();
        return new Ending(
                end,
                "Connections from before the renewal end with the earlier certificate at " + end
                        + ", and are then made again. To choose the moment, restart this server, or run: ifcp sessions end");
    }

    private static Ending endingOfPeer(X509Certificate peer) {
        Instant end = peer.getNotAfter().toInstant();
        return new Ending(
                end,
                "Connections end at %s, when %s expires. Unless that is done, renew it with: %s"
                        .formatted(end, Trust.nameOf(peer), IssueCommand.renewing(peer)));
    }
}
