package ifcp.server.simulation;

import ifcp.core.FcFrame;
import ifcp.server.simulation.RecoveryScript.Loss;
import ifcp.server.simulation.RecoveryScript.Place;
import ifcp.testing.VirtualTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;

/** What has happened in one play of a {@link RecoveryScript}, as neither port alone can know it. */
final class RecoveryLedger {
    enum Result {
        GOOD,
        REFUSED,
        /** The host aborted it, or a request ended it. */
        ENDED,
        FAILED
    }

    enum Promise {
        FINISHES,
        RIGHT_DATA,
        RIGHT_HEADER,
        RIGHT_EXCHANGE,
        TRUE_STATUS,
        NO_LATE_DATA
    }

    static final class Broken extends AssertionError {
        private static final long serialVersionUID = 1;

        final Promise promise;

        private Broken(Promise promise, String detail) {
            super(promise + ": " + detail);
            this.promise = promise;
        }
    }

    private record Passage(int lane, Place place, int routing) {}

    private record Entry(Duration at, Place place, boolean lost, FcFrame frame) {}

    /** By command. */
    final Map<Integer, Result> results = new TreeMap<>();

    /** The commands that a request has ended at the target, whether or not the host heard of it. */
    final Set<Integer> reset = new HashSet<>();

    /** The tries that the target has carried out. */
    final Set<Integer> written = new HashSet<>();

    /** When the host gave each try up. */
    final Map<Integer, Duration> givenUp = new HashMap<>();

    /** Data frames and XFER_RDYs sent, less the data frames that arrived. A burst may cut one frame in two. */
    int spareFrames;

    /** The ports note them here. Thrown through a gateway, they would make it leak buffers. */
    final List<Broken> broken = new ArrayList<>();

    private final RecoveryScript script;
    private final VirtualTime time;
    private final Duration began;
    private final Map<Passage, Integer> passed = new HashMap<>();
    private final List<Entry> diary = new ArrayList<>();

    RecoveryLedger(RecoveryScript script, VirtualTime time) {
        this.script = script;
        this.time = time;
        began = time.elapsed();
    }

    static void check(boolean kept, Promise promise, Supplier<String> detail) {
        if (!kept) throw new Broken(promise, detail.get());
    }

    /** Each try of each command has data of its own. */
    static byte dataAt(int serial, int offset) {
        return (byte) (((serial * 0x9E3779B1 + offset) * 0x85EBCA6B) >>> 24);
    }

    Duration now() {
        return time.elapsed().minus(began);
    }

    /** Whether the script loses the frame here. The first byte of an OX_ID is its lane, counted from one. */
    boolean loses(Place place, FcFrame frame) {
        int lane = (frame.originatorExchange() >> 8) - 1;
        int routing = frame.routing();
        int passing = passed.merge(new Passage(lane, place, routing), 1, Integer::sum) - 1;
        boolean lost = script.losses().contains(new Loss(lane, place, routing, passing));
        diary.add(new Entry(now(), place, lost, frame.copy()));
        return lost;
    }

    boolean hasLostAFrame() {
        return diary.stream().anyMatch(Entry::lost);
    }

    /** A hash of every frame after the login, and its time. */
    int history() {
        return diary.stream()
                .filter(entry -> entry.at().toSeconds() > 0)
                .mapToInt(entry ->
                        entry.at().hashCode() ^ Arrays.hashCode(entry.frame().toBytes()))
                .reduce(0, (hash, next) -> 31 * hash + next);
    }

    String diary() {
        StringBuilder text = new StringBuilder();
        for (Entry entry : diary) {
            int shown = Math.min(entry.frame().length() - 4, entry.frame().routing() == 1 ? 24 : 56);
            text.append("%6d %-11s %s%s%n"
                    .formatted(
                            entry.at().toMillis(),
                            entry.place(),
                            HexFormat.of().formatHex(entry.frame().toBytes(), 0, shown),
                            entry.lost() ? " lost" : ""));
        }
        return text.toString();
    }
}
