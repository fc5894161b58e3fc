package ifcp.wan;

import java.util.concurrent.atomic.AtomicLong;

/** The memory that all of a gateway's send queues share. Any thread may use it. */
public final class SendBudget {
    private static final long LIMIT = 256 << 20;

    /** A queue may always have this much, so that stalled sessions cannot shut out one that flows. */
    private static final int ASSURED = 64 << 10;

    private final AtomicLong used = new AtomicLong();

    void add(long bytes) {
        used.addAndGet(bytes);
    }

    public long used() {
        return used.get();
    }

    /**
     * Whether a queue of this size may grow. Large queues, whose senders should have paused, may use only half of the
     * budget.
     */
    boolean allows(long queued) {
        return queued < ASSURED || used.get() < (queued < 2 * SendQueue.PAUSE_AT ? LIMIT : LIMIT / 2);
    }

    /** Whether a queue of this size should pause its sender early. */
    public boolean isScarce(long queued) {
        return queued >= ASSURED / 2 && used.get() >= LIMIT * 3 / 4;
    }
}
