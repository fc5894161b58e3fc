package ifcp.port.fcoe;

import ifcp.core.linux.Libc;
import java.util.BitSet;
import java.util.OptionalInt;

/**
 * Gives a busy loop's thread one processor, whose cache then holds its buffers, and Linux's batch policy, under which it does
 * not preempt whoever is delivering its next frames. Neither needs a privilege.
 */
final class ThreadPolicy {
    private static final int NORMAL = 0;
    private static final int BATCH = 3;
    private static final ThreadLocal<Integer> BUSY_STREAMS = ThreadLocal.withInitial(() -> 0);

    private final Libc libc;
    private final BitSet allowed;
    private final BitSet whileBusy;

    /** A policy that the operator has given the process stays. */
    private final boolean isOurs;

    /** Loops are numbered from 0, and take the processors from the last, since interrupts tend to go to the first. */
    ThreadPolicy(Libc libc, OptionalInt pinnedLoop) {
        this.libc = libc;
        isOurs = libc.schedulingPolicy() == NORMAL;
        allowed = libc.processors();
        int[] processors = allowed.stream().toArray();
        whileBusy = (BitSet) allowed.clone();
        if (pinnedLoop.isPresent() && processors.length > 0) {
            whileBusy.clear();
            whileBusy.set(processors[processors.length - 1 - pinnedLoop.getAsInt() % processors.length]);
        }
    }

    /** Calls come in pairs, from each direction of each port that the loop serves. */
    void setBusy(boolean busy) {
        int streams = BUSY_STREAMS.get() + (busy ? 1 : -1);
        BUSY_STREAMS.set(streams);
        if (!isOurs || streams != (busy ? 1 : 0)) return;
        libc.setSchedulingPolicy(busy ? BATCH : NORMAL);
        libc.setProcessors(busy ? whileBusy : allowed);
    }
}
