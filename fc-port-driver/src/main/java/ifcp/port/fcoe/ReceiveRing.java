package ifcp.port.fcoe;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.linux.Libc;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.util.concurrent.TimeUnit;

/**
 * A packet socket's receive ring (TPACKET_V2): direct memory that the kernel fills and we read in place, with no system
 * call. Unlike a socket buffer, it can be large without CAP_NET_ADMIN.
 */
final class ReceiveRing {
    private static final int SLOT = 2304;
    private static final int BLOCK = 128 << 10;
    private static final int BLOCKS = 128;
    private static final int SLOTS_PER_BLOCK = BLOCK / SLOT;
    private static final int SLOTS = BLOCKS * SLOTS_PER_BLOCK;

    private static final int PACKET_RX_RING = 5;
    private static final int PACKET_VERSION = 10;
    private static final int TPACKET_V2 = 1;
    private static final int FOR_KERNEL = 0;
    private static final int FOR_USER = 1;
    private static final int LENGTH = 4;
    private static final int CAPTURED_LENGTH = 8;
    private static final int FRAME_OFFSET = 12;
    private static final int SECONDS = 16;
    private static final int NANOSECONDS = 20;
    private static final int VLAN_TAG = 24;
    private static final VarHandle STATUS = JAVA_INT.varHandle().withInvokeExactBehavior();

    private final MemorySegment memory;
    private final ByteBuf view;
    private final Discards discards;
    private int next;
    private long lastEmptyAt;

    ReceiveRing(Libc libc, int fd, Discards discards, long now) throws IOException {
        lastEmptyAt = now;
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment version = arena.allocateFrom(JAVA_INT, TPACKET_V2);
            MemorySegment shape = arena.allocateFrom(JAVA_INT, BLOCK, BLOCKS, SLOT, SLOTS);
            libc.check("ring version", libc.setOption(fd, PacketCalls.SOL_PACKET, PACKET_VERSION, version));
            libc.check("receive ring", libc.setOption(fd, PacketCalls.SOL_PACKET, PACKET_RX_RING, shape));
        }
        memory = libc.map(fd, (long) BLOCK * BLOCKS);
        view = Unpooled.wrappedBuffer(memory.asByteBuffer());
        this.discards = discards;
    }

    /** Returns how many frames there were. */
    int drain(int most, long now, Ethernet.Receiver receiver) {
        long wallMillis = System.currentTimeMillis();
        int count = 0;
        for (; count < most && isFilled(0); count++) {
            int slot = slot(0);
            try {
                deliver(slot, arrival(slot, now, wallMillis), receiver);
            } finally {
                STATUS.setRelease(memory, (long) slot, FOR_KERNEL);
                next = (next + 1) % SLOTS;
            }
        }
        if (count < most) lastEmptyAt = now;
        return count;
    }

    boolean isHalfFull() {
        return isFilled(SLOTS / 2);
    }

    boolean isQuarterFull() {
        return isFilled(SLOTS / 4);
    }

    private boolean isFilled(int ahead) {
        return ((int) STATUS.getAcquire(memory, (long) slot(ahead)) & FOR_USER) != 0;
    }

    private int slot(int ahead) {
        int index = (next + ahead) % SLOTS;
        return index / SLOTS_PER_BLOCK * BLOCK + index % SLOTS_PER_BLOCK * SLOT;
    }

    /**
     * When a frame arrived, on the loops' clock. The kernel stamps frames with the wall clock, which may step, so the
     * result is never earlier than the moment when the ring was last empty.
     */
    private long arrival(int slot, long now, long wallMillis) {
        long stampMillis = Integer.toUnsignedLong(memory.get(JAVA_INT, slot + SECONDS)) * 1000
                + memory.get(JAVA_INT, slot + NANOSECONDS) / 1_000_000;
        long waited = TimeUnit.MILLISECONDS.toNanos(wallMillis - stampMillis - 1);
        return now - Math.max(0, Math.min(waited, now - lastEmptyAt));
    }

    private void deliver(int slot, long arrival, Ethernet.Receiver receiver) {
        int length = memory.get(JAVA_INT, slot + LENGTH);
        if (length != memory.get(JAVA_INT, slot + CAPTURED_LENGTH) || length < Ethernet.HEADER_LENGTH) {
            discards.count(DiscardReason.BAD_LENGTH);
            return;
        }
        int tag = Short.toUnsignedInt(memory.get(JAVA_SHORT, slot + VLAN_TAG));
        receiver.onFrame(view, slot + memory.get(JAVA_SHORT, slot + FRAME_OFFSET), length, tag, arrival);
    }

    void unmap(Libc libc) {
        libc.unmap(memory);
    }
}
