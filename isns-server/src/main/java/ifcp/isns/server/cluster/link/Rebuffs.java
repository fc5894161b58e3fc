package ifcp.isns.server.cluster.link;

import ifcp.core.io.NettyNetwork;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;

/**
 * The addresses at which a connection has failed for its security. Only an operator can mend that, and the other end logs
 * each attempt, so the attempts come ever more seldom. It belongs to the dialer's loop.
 */
final class Rebuffs {
    private static final Duration FIRST_PAUSE = Duration.ofMillis(100);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(10);

    private record Rebuff(String cause, long at, long pauseNanos) {}

    private final LongSupplier nanoClock;
    private final Map<InetSocketAddress, Rebuff> latest = new HashMap<>();

    Rebuffs(LongSupplier nanoClock) {
        this.nanoClock = nanoClock;
    }

    /** Ignores the failures of a member that is merely away, since it must be found again at once. */
    void onFailure(InetSocketAddress to, String cause) {
        if (!cause.startsWith(NettyNetwork.TLS)
                && !cause.endsWith(MemberConnection.OTHER_MODE)
                && !cause.endsWith(MemberListener.NO_ROLE)) return;
        long now = nanoClock.getAsLong();
        latest.values().removeIf(old -> now - old.at() > 2 * LONGEST_PAUSE.toNanos());
        Rebuff last = latest.get(to);
        long pause = last == null ? FIRST_PAUSE.toNanos() : Math.min(2 * last.pauseNanos(), LONGEST_PAUSE.toNanos());
        latest.put(to, new Rebuff(cause, now, pause));
    }

    /** Why no connection is to be tried yet. */
    Optional<String> against(InetSocketAddress to) {
        return Optional.ofNullable(latest.get(to))
                .filter(last -> nanoClock.getAsLong() - last.at() < last.pauseNanos())
                .map(Rebuff::cause);
    }
}
