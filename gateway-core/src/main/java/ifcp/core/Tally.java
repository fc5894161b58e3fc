package ifcp.core;

import java.util.concurrent.atomic.AtomicLongArray;

/** Counters that one thread writes without a locked instruction, and that any thread may read. */
public final class Tally {
    private final AtomicLongArray counts;

    public Tally(int counters) {
        counts = new AtomicLongArray(counters);
    }

    public void add(int counter, long amount) {
        set(counter, counts.getPlain(counter) + amount);
    }

    public void set(int counter, long value) {
        counts.setOpaque(counter, value);
    }

    public long get(int counter) {
        return counts.getOpaque(counter);
    }
}
