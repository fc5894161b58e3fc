package ifcp.server.cluster;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What clients did to one zone, and what they saw of it. Each port is added once and removed at most once, so every read
 * shows which changes had taken effect. Times are those of one monotonic clock.
 */
final class History {
    enum Outcome {
        ACKNOWLEDGED,
        REFUSED,
        UNKNOWN
    }

    record Edit(long start, long end, Outcome outcome) {
        private static final Edit NEVER = new Edit(Long.MAX_VALUE, Long.MAX_VALUE, Outcome.REFUSED);

        boolean mustShowIn(Read read) {
            return outcome == Outcome.ACKNOWLEDGED && end < read.start();
        }

        boolean mayShowIn(Read read) {
            return outcome != Outcome.REFUSED && start <= read.end();
        }
    }

    record Read(long start, long end, BitSet ports) {}

    private final Map<Integer, Edit> additions = new HashMap<>();
    private final Map<Integer, Edit> removals = new HashMap<>();
    private final List<Read> reads = new ArrayList<>();

    synchronized void added(int port, Edit edit) {
        additions.put(port, edit);
    }

    synchronized void removed(int port, Edit edit) {
        removals.put(port, edit);
    }

    synchronized void read(Read read) {
        reads.add(read);
    }

    synchronized long count(Outcome outcome) {
        return Stream.concat(additions.values().stream(), removals.values().stream())
                .filter(edit -> edit.outcome() == outcome)
                .count();
    }

    /** Call it when all clients have finished. Each port is reported once. */
    synchronized List<String> violations() {
        BitSet ports = new BitSet();
        additions.keySet().forEach(ports::set);
        reads.forEach(read -> ports.or(read.ports()));
        return ports.stream()
                .mapToObj(port -> violationOf(port).map(text -> "port " + port + ": " + text))
                .flatMap(Optional::stream)
                .toList();
    }

    private Optional<String> violationOf(int port) {
        Edit addition = additions.getOrDefault(port, Edit.NEVER);
        Edit removal = removals.getOrDefault(port, Edit.NEVER);
        long firstSeen = reads.stream()
                .filter(read -> read.ports().get(port))
                .mapToLong(Read::end)
                .min()
                .orElse(Long.MAX_VALUE);
        for (Read read : reads) {
            if (read.ports().get(port)) {
                if (!addition.mayShowIn(read))
                    return Optional.of("an addition that was refused or not yet made appears");
                if (removal.mustShowIn(read)) return Optional.of("an acknowledged removal is lost");
            } else if (!removal.mayShowIn(read)) {
                if (addition.mustShowIn(read)) return Optional.of("an acknowledged addition is lost");
                if (firstSeen < read.start()) return Optional.of("an addition that had been read is lost");
            }
        }
        return Optional.empty();
    }

    @Override
    public synchronized String toString() {
        return "%d changes acknowledged, %d refused and %d of unknown outcome; %d reads"
                .formatted(count(Outcome.ACKNOWLEDGED), count(Outcome.REFUSED), count(Outcome.UNKNOWN), reads.size());
    }
}
