package ifcp.isns;

import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The remote ports that one local port goes on seeing only because a session or an FCIP login with them is alive. */
final class KeptPorts {
    private static final Duration CHECK = Duration.ofSeconds(1);

    /** The session of a port that has left in good order may outlast its registration by a moment. */
    private static final Duration SETTLED = Duration.ofSeconds(3);

    /** Time for the two ports to log in again after their session has failed. */
    private static final Duration GRACE = Duration.ofSeconds(15);

    /** Counts the local ports that keep each remote one, for the whole gateway. */
    static final class Tally {
        private static final Logger LOG = LoggerFactory.getLogger(KeptPorts.class);
        private static final int MAX_NAMED = 8;

        private final ConcurrentNavigableMap<Wwn, Integer> keepers = new ConcurrentSkipListMap<>();

        /** Any thread may call it. */
        List<Wwn> ports() {
            return List.copyOf(keepers.keySet());
        }

        /** Any thread may call it. */
        Optional<String> warning() {
            List<Wwn> kept = ports();
            if (kept.isEmpty()) return Optional.empty();
            return Optional.of(
                    "iSNS no longer lists these ports, which are kept while they answer and the zoning admits them: "
                            + kept.stream().limit(MAX_NAMED).map(Wwn::toString).collect(Collectors.joining(", "))
                            + (kept.size() > MAX_NAMED ? " and " + (kept.size() - MAX_NAMED) + " more" : "")
                            + ". Run at their gateways: ifcp status");
        }

        private void add(Wwn port) {
            if (keepers.merge(port, 1, Integer::sum) > 1) return;
            LOG.warn(
                    "iSNS no longer lists {}, which is kept while it still answers and the zoning admits it. Its gateway has probably lost iSNS. Run there: ifcp status",
                    port);
        }

        private void remove(Wwn port, String cause) {
            if (keepers.computeIfPresent(port, (_, count) -> count == 1 ? null : count - 1) == null)
                LOG.info("{} is no longer kept: {}", port, cause);
        }
    }

    private static final class Kept {
        private final long since;
        private final boolean unlisted;
        private long aliveAt;
        private boolean settled;

        Kept(long since, boolean unlisted) {
            this.since = since;
            this.unlisted = unlisted;
        }
    }

    private final Loop loop;
    private final ViewListener listener;
    private final Tally tally;
    private final Consumer<Wwn> lost;
    private final Runnable checkZoning;
    private final Alarm check;
    private final Map<Wwn, Kept> ports = new LinkedHashMap<>();

    KeptPorts(Loop loop, ViewListener listener, Tally tally, Consumer<Wwn> lost, Runnable checkZoning) {
        this.loop = loop;
        this.listener = listener;
        this.tally = tally;
        this.lost = lost;
        this.checkZoning = checkZoning;
        check = new Alarm(loop);
    }

    boolean contains(Wwn port) {
        return ports.containsKey(port);
    }

    /** Keeps the port while its path is alive. It is reported only if it is kept because iSNS does not list it. */
    void keep(Wwn port, boolean unlisted) {
        if (ports.putIfAbsent(port, new Kept(loop.nanoTime(), unlisted)) != null) return;
        if (!check.isSet()) check.repeat(CHECK, this::checkAll);
        probe(port);
    }

    void release(Wwn port, String cause) {
        Kept kept = ports.remove(port);
        if (kept == null) return;
        if (kept.settled && kept.unlisted) tally.remove(port, cause);
        if (ports.isEmpty()) check.cancel();
    }

    void releaseAll(String cause) {
        List.copyOf(ports.keySet()).forEach(port -> release(port, cause));
    }

    private void checkAll() {
        checkZoning.run();
        List.copyOf(ports.keySet()).forEach(this::probe);
    }

    private void probe(Wwn port) {
        Kept kept = ports.get(port);
        listener.askIfAlive(port, alive -> {
            if (kept != null && ports.get(port) == kept) onProbed(port, kept, alive);
        });
    }

    private void onProbed(Wwn port, Kept kept, boolean alive) {
        long now = loop.nanoTime();
        if (alive) {
            kept.aliveAt = now;
            if (kept.settled || now - kept.since < SETTLED.toNanos()) return;
            kept.settled = true;
            if (kept.unlisted) tally.add(port);
        } else if (!kept.settled || now - kept.aliveAt >= GRACE.toNanos()) {
            release(port, "its session or login has ended");
            lost.accept(port);
        }
    }
}
