package ifcp.core.encap;

import ifcp.core.Buffers;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * A byte stream that arrives in pieces of any size. Bytes are read in place, and copied only where a read spans two
 * pieces.
 */
public final class ByteQueue implements AutoCloseable {
    private static final int SMALLEST_JOIN = 4096;

    private final Queue<ByteBuf> pieces = new ArrayDeque<>(2);
    private @Nullable ByteBuf joined;

    /** Takes ownership of the bytes. */
    public void add(ByteBuf bytes) {
        pieces.add(bytes);
    }

    /**
     * A buffer with at least the next {@code length} bytes, valid until the next call. Null if they have not all
     * arrived.
     */
    public @Nullable ByteBuf peek(int length) {
        if (joined != null && !joined.isReadable()) dropJoined();
        ByteBuf join = joined;
        if (join == null) {
            ByteBuf piece = unreadPiece();
            if (piece == null || piece.readableBytes() >= length) return piece;
        }
        if (join == null || join.capacity() - join.readerIndex() < length) {
            ByteBuf roomier = Buffers.direct(Math.max(length, SMALLEST_JOIN));
            if (join != null) roomier.writeBytes(join);
            dropJoined();
            join = roomier;
            joined = roomier;
        }
        while (join.readableBytes() < length) {
            ByteBuf piece = unreadPiece();
            if (piece == null) return null;
            join.writeBytes(piece, Math.min(piece.readableBytes(), length - join.readableBytes()));
        }
        return join;
    }

    private @Nullable ByteBuf unreadPiece() {
        while (!pieces.isEmpty() && !pieces.element().isReadable())
            pieces.remove().release();
        return pieces.peek();
    }

    private void dropJoined() {
        if (joined != null) joined.release();
        joined = null;
    }

    /** Releases what is buffered. */
    @Override
    public void close() {
        dropJoined();
        while (!pieces.isEmpty()) pieces.remove().release();
    }
}
