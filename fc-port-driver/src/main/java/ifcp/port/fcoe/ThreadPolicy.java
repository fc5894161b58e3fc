package ifcp.port.fcoe;

import ifcp.core.linux.Libc;
import java.util.BitSet;
import java.util.OptionalInt;

/**
 * Tunes a busy loop's thread in two ways, neither of which needs a privilege. The thread stays on one processor, whose
 * cache then holds its buffers. It also gets Linux's batch policy, so that it does not preempt the thread that delivers
 * its next frames.
 */
final class ThreadPolicy {
    private static final int NORMAL = 0;
    private static final int BATCH = 3;
    private static final ThreadLocal<Integer> BUSY_STREAMS = ThreadLocal.withInitial(() -> 0);

    private final Libc libc;
    private final BitSet allowed;
    private final BitSet whileBusy;

    /** False if the operator has given the process a scheduling policy, which we then leave alone. */
    private final boolean isOurs;

    /** Loop 0 takes the last processor, loop 1 the one before, and so on, since interrupts tend to go to the first. */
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

    /** Each direction of each port on the loop calls this with true, and later with false. */
    void setBusy(boolean busy) {
        int streams = BUSY_STREAMS.get() + (busy ? 1 : -1);
        BUSY_STREAMS.set(streams);
        if (!isOurs || streams != (busy ? 1 : 0)) return;
        libc.setSchedulingPolicy(busy ? BATCH : NORMAL);
        libc.setProcessors(busy ? whileBusy : allowed);
    }
}
