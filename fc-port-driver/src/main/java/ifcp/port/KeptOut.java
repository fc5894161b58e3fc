package ifcp.port;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The devices that a port has lately kept out, each with the cause and its remedy. It logs each cause once. */
final class KeptOut {
    private static final Logger LOG = LoggerFactory.getLogger(KeptOut.class);
    private static final int LIMIT = 64;
    /** A device that has not tried for this long has been removed or mended. */
    private static final long MEMORY = Duration.ofMinutes(5).toNanos();

    private record Entry(String problem, long atNanos) {}

    private final LongSupplier nanoClock;
    private final SequencedMap<Attachment, Entry> byDevice = new LinkedHashMap<>();

    KeptOut(LongSupplier nanoClock) {
        this.nanoClock = nanoClock;
    }

    synchronized void add(Attachment device, String problem) {
        forgetOld();
        Entry before = byDevice.putLast(device, new Entry(problem, nanoClock.getAsLong()));
        if (before == null || !before.problem().equals(problem)) LOG.warn("Port {}", problem);
        if (byDevice.size() > LIMIT) byDevice.pollFirstEntry();
    }

    synchronized void onLoggedIn(Attachment device) {
        byDevice.remove(device);
    }

    /** That of the device that tried last. Any thread may ask. */
    synchronized Optional<String> problem() {
        forgetOld();
        return Optional.ofNullable(byDevice.lastEntry())
                .map(last -> last.getValue().problem());
    }

    private void forgetOld() {
        byDevice.values().removeIf(entry -> nanoClock.getAsLong() - entry.atNanos() >= MEMORY);
    }
}
