package ifcp.port.fcoe;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Frames waiting for the interface, in a ring of direct memory that one sendmmsg call reads many at a time. */
final class TransmitQueue {
    private static final int SLOTS = 2048;
    /** The rest is kept for frames whose sender cannot wait. */
    private static final int ROOM_BELOW = SLOTS / 2;

    private static final int SLOT = 2176;
    private static final int HEADER_SIZE = 64;
    private static final int VECTOR_POINTER = 16;
    private static final int VECTOR_COUNT = 24;
    private static final int VECTOR_SIZE = 16;

    private final Libc libc;
    private final int fd;
    private final Discards discards;
    private final MemorySegment headers;
    private final MemorySegment vectors;
    private final ByteBuf frames;
    private int first;
    private int size;

    TransmitQueue(Libc libc, int fd, Discards discards) {
        this.libc = libc;
        this.fd = fd;
        this.discards = discards;
        Arena arena = Arena.ofAuto();
        MemorySegment memory = arena.allocate((long) SLOTS * SLOT, 64);
        frames = Unpooled.wrappedBuffer(memory.asByteBuffer());
        headers = arena.allocate((long) SLOTS * HEADER_SIZE, 8);
        vectors = arena.allocate((long) SLOTS * VECTOR_SIZE, 8);
        for (long slot = 0; slot < SLOTS; slot++) {
            vectors.set(JAVA_LONG, slot * VECTOR_SIZE, memory.address() + slot * SLOT);
            headers.set(JAVA_LONG, slot * HEADER_SIZE + VECTOR_POINTER, vectors.address() + slot * VECTOR_SIZE);
            headers.set(JAVA_LONG, slot * HEADER_SIZE + VECTOR_COUNT, 1);
        }
    }

    @Nullable
    ByteBuf claim() {
        if (size < SLOTS) return frames.setIndex(0, freeSlot() * SLOT);
        discards.count(DiscardReason.PORT_QUEUE_FULL);
        return null;
    }

    void commit() {
        long slot = freeSlot();
        vectors.set(
                JAVA_LONG, slot * VECTOR_SIZE + 8, Objects.checkIndex(frames.writerIndex() - slot * SLOT, SLOT + 1));
        size++;
    }

    int size() {
        return size;
    }

    boolean hasRoom() {
        return size < ROOM_BELOW;
    }

    /** Sends until the queue is empty or the interface is busy, and says whether anything went. */
    boolean flush() {
        int before = size;
        while (size > 0) {
            int sent = libc.sendMessages(
                    fd, headers.address() + (long) first * HEADER_SIZE, Math.min(size, SLOTS - first));
            if (sent < 0) {
                if (libc.errno() == Libc.EAGAIN || libc.errno() == Libc.ENOBUFS || libc.errno() == Libc.EINTR) break;
                discards.count(DiscardReason.TRANSMIT_FAILED);
                sent = 1;
            }
            size -= sent;
            // Starting over keeps a queue that does not back up within the processor's cache.
            first = size == 0 ? 0 : (first + sent) % SLOTS;
        }
        return size < before;
    }

    void discardAll() {
        discards.count(DiscardReason.TRANSMIT_FAILED, size);
        size = 0;
    }

    private int freeSlot() {
        return (first + size) % SLOTS;
    }
}
