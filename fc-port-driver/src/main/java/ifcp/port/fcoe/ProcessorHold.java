package ifcp.port.fcoe;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import ifcp.core.linux.Libc;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Keeps the scheduler from moving a thread in the middle of a system call. It allocates nothing. */
final class ProcessorHold {
    private static final int WORDS = 128;

    private final Libc libc;
    private final MemorySegment allowed = Arena.ofAuto().allocate(JAVA_LONG, WORDS);
    private final MemorySegment only = Arena.ofAuto().allocate(JAVA_LONG, WORDS);
    private boolean held;

    ProcessorHold(Libc libc) {
        this.libc = libc;
    }

    /** Holds the calling thread on its current processor, and returns that processor's number. */
    int take() {
        if (libc.readProcessors(allowed) == 0 && allowedCount() > 1) {
            int processor = Math.max(0, libc.processor());
            only.fill((byte) 0).setAtIndex(JAVA_LONG, processor / Long.SIZE, 1L << processor % Long.SIZE);
            held = libc.writeProcessors(only) == 0;
        }
        return libc.processor();
    }

    void release() {
        if (held) libc.writeProcessors(allowed);
        held = false;
    }

    private int allowedCount() {
        int count = 0;
        for (int word = 0; word < WORDS; word++) count += Long.bitCount(allowed.getAtIndex(JAVA_LONG, word));
        return count;
    }
}
