package ifcp.port.fcoe;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcTimeouts;
import ifcp.core.linux.Libc;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Frames waiting for the interface, in a ring of direct memory that one sendmmsg call reads many at a time. */
final class TransmitQueue {
    private static final int SLOT = 2176;
    private static final int HEADER_SIZE = 64;
    private static final int VECTOR_POINTER = 16;
    private static final int VECTOR_COUNT = 24;
    private static final int VECTOR_SIZE = 16;

    private final Libc libc;
    private final int fd;
    private final int slots;
    private final Discards discards;
    private final MemorySegment headers;
    private final MemorySegment vectors;
    private final ByteBuf frames;
    private final long[] arrivals;
    private int first;
    private int size;

    TransmitQueue(Libc libc, int fd, int slots, Discards discards) {
        this.libc = libc;
        this.fd = fd;
        this.slots = slots;
        this.discards = discards;
        arrivals = new long[slots];
        Arena arena = Arena.ofAuto();
        MemorySegment memory = arena.allocate((long) slots * SLOT, 64);
        frames = Unpooled.wrappedBuffer(memory.asByteBuffer());
        headers = arena.allocate((long) slots * HEADER_SIZE, 8);
        vectors = arena.allocate((long) slots * VECTOR_SIZE, 8);
        for (long slot = 0; slot < slots; slot++) {
            vectors.set(JAVA_LONG, slot * VECTOR_SIZE, memory.address() + slot * SLOT);
            headers.set(JAVA_LONG, slot * HEADER_SIZE + VECTOR_POINTER, vectors.address() + slot * VECTOR_SIZE);
            headers.set(JAVA_LONG, slot * HEADER_SIZE + VECTOR_COUNT, 1);
        }
    }

    @Nullable
    ByteBuf claim() {
        if (size < slots) return frames.setIndex(0, freeSlot() * SLOT);
        discards.count(DiscardReason.PORT_QUEUE_FULL);
        return null;
    }

    void commit(long arrival) {
        int slot = freeSlot();
        vectors.set(
                JAVA_LONG,
                (long) slot * VECTOR_SIZE + 8,
                Objects.checkIndex(frames.writerIndex() - slot * SLOT, SLOT + 1));
        arrivals[slot] = arrival;
        size++;
    }

    int size() {
        return size;
    }

    /** The other half is kept for frames whose sender cannot wait. */
    boolean hasRoom() {
        return size < slots / 2;
    }

    /** Sends until the queue is empty or the interface is busy. */
    void flush(long now) {
        while (size > 0) {
            int fresh = 0;
            while (fresh < Math.min(size, slots - first) && !FcTimeouts.hasOverstayed(arrivals[first + fresh], now))
                fresh++;
            int gone = fresh == 0 ? 0 : libc.sendMessages(fd, headers.address() + (long) first * HEADER_SIZE, fresh);
            if (gone < 0 && (libc.errno() == Libc.EAGAIN || libc.errno() == Libc.ENOBUFS || libc.errno() == Libc.EINTR))
                return;
            if (gone <= 0) {
                discards.count(fresh == 0 ? DiscardReason.EXPIRED : DiscardReason.TRANSMIT_FAILED);
                gone = 1;
            }
            size -= gone;
            // Starting over keeps a queue that does not back up within the processor's cache.
            first = size == 0 ? 0 : (first + gone) % slots;
        }
    }

    void discardAll() {
        discards.count(DiscardReason.TRANSMIT_FAILED, size);
        size = 0;
    }

    private int freeSlot() {
        return (first + size) % slots;
    }
}
