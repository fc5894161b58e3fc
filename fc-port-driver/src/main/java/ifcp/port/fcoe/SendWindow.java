package ifcp.port.fcoe;

import java.time.Duration;
import java.util.function.IntConsumer;

/**
 * How many frames the kernel may hold: enough to keep the link busy, and few more. Frames in the kernel cannot be
 * recalled or expired, and a queue discipline may drop them, as fq_codel does when frames keep waiting over 5 ms.
 */
final class SendWindow {
    /** The kernel's smallest send buffer takes this many. */
    static final int LEAST = 2;

    private static final long SHORTEST_WAIT = Duration.ofMillis(1).toNanos();
    private static final long LONGEST_WAIT = Duration.ofMillis(4).toNanos();
    private static final long MEASUREMENT = Duration.ofMillis(20).toNanos();
    private static final int LATE_VISITS = 3;

    private final int most;
    private final IntConsumer apply;
    private int frames = LEAST;
    private boolean full;
    private long fullAt;
    private int lateVisits;
    private long measuredFrom;
    private long measuredFrames;
    private long framesThisSecond;

    SendWindow(int most, IntConsumer apply) {
        this.most = Math.max(LEAST, most);
        this.apply = apply;
        apply.accept(frames);
    }

    int frames() {
        return frames;
    }

    boolean isWidest() {
        return frames == most;
    }

    void onSent(int count) {
        full = false;
        measuredFrames += count;
        framesThisSecond += count;
    }

    void onFull(long now) {
        full = true;
        fullAt = now;
    }

    /**
     * If the kernel ran empty while frames waited for the window, the window is too small. An occasional late visit of
     * our own does not count.
     */
    void onKernelEmpty(long now) {
        if (full && (now - fullAt <= SHORTEST_WAIT || ++lateVisits >= LATE_VISITS)) resize(2L * frames);
        full = false;
        measuredFrom = now;
        measuredFrames = 0;
    }

    /** While the kernel always has frames, they leave at the link's own rate. */
    void onKernelBusy(long now) {
        lateVisits = 0;
        long elapsed = now - measuredFrom;
        if (elapsed < MEASUREMENT) return;
        resize(Math.clamp(frames, measuredFrames * SHORTEST_WAIT / elapsed, measuredFrames * LONGEST_WAIT / elapsed));
        measuredFrom = now;
        measuredFrames = 0;
    }

    /** Shrinks the window to the last second's traffic, so that an idle link starts again with a small window. */
    void onSecond() {
        resize(Math.min(frames, framesThisSecond));
        framesThisSecond = 0;
    }

    void narrow() {
        resize(LEAST);
    }

    void widen() {
        resize(most);
    }

    private void resize(long wanted) {
        int before = frames;
        frames = Math.clamp(wanted, LEAST, most);
        if (frames != before) apply.accept(frames);
    }
}
