package ifcp.core;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;

/** The one pool of direct memory that frames travel in. */
public final class Buffers {
    public static final ByteBufAllocator POOL = PooledByteBufAllocator.DEFAULT;

    private Buffers() {}

    public static long bytesTaken() {
        return PooledByteBufAllocator.DEFAULT.metric().usedDirectMemory();
    }

    /** Moves the bytes to a buffer of just their size, and releases the old one. */
    public static ByteBuf shrink(ByteBuf buffer) {
        ByteBuf exact = direct(buffer.readableBytes()).writeBytes(buffer);
        buffer.release();
        return exact;
    }

    /** A buffer that never grows. */
    public static ByteBuf direct(int capacity) {
        return POOL.directBuffer(capacity, capacity);
    }
}
