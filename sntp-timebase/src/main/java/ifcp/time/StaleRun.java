package ifcp.time;

import java.time.Duration;
import java.util.Optional;

/** The stale frames that have come since the last fresh one. Any thread may use it. */
final class StaleRun {
    /**
     * A shorter run of stale frames is no sign of a lasting fault: after an outage, TCP delivers old frames in one
     * burst.
     */
    private static final long SHORTEST = Duration.ofSeconds(1).toNanos();
    /** Longer than the usual time between two LTESTs. */
    private static final long REMEMBERED = Duration.ofSeconds(30).toNanos();

    private volatile boolean running;
    private long firstAt;
    private long lastAt;
    private long lastStamp;

    synchronized void extend(long stamp, long now) {
        if (!running || isForgotten(now)) firstAt = now;
        running = true;
        lastAt = now;
        lastStamp = stamp;
    }

    void end() {
        // Every loop calls this for each frame, so write to shared memory only on a change.
        if (running) running = false;
    }

    synchronized Optional<Duration> lastAge(long now) {
        boolean lasts = running && !isForgotten(now) && NtpTime.nanosBetween(firstAt, lastAt) >= SHORTEST;
        return lasts ? Optional.of(Duration.ofNanos(NtpTime.nanosBetween(lastStamp, lastAt))) : Optional.empty();
    }

    private boolean isForgotten(long now) {
        return Math.abs(NtpTime.nanosBetween(lastAt, now)) > REMEMBERED;
    }
}
