package ifcp.wan;

import java.time.Duration;

/** How many bytes a path has lately taken within a span of time. Older bytes fade out. */
final class DrainRate {
    /** 1 Mbit/s, the slowest link on which flow control promises to lose no frames. */
    static final double LEAST_BYTES_PER_NANO = 1e6 / 8 / 1e9;
    /** A path that was fast is trusted through a lull of about this long. */
    private static final double MEMORY = Duration.ofSeconds(10).toNanos();

    private double recent;
    private double best;
    private long updatedAt;

    DrainRate(long now) {
        updatedAt = now;
    }

    /** Returns how much may wait for the path, and still leave within the span. */
    long update(long drained, long span, long now) {
        long passed = Math.max(0, now - updatedAt);
        updatedAt += passed;
        recent = recent * Math.exp(-(double) passed / span) + drained;
        best = Math.max(recent, best * Math.exp(-passed / MEMORY));
        return (long) best;
    }

    /** Frames are late, so the path is slower than it was. */
    void forgetBest() {
        best = recent;
    }
}
