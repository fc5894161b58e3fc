package ifcp.core.encap;

import ifcp.core.Buffers;
import ifcp.core.DiscardReason;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Finds the frames in a byte stream that arrives in any pieces. A frame is read where it lies; only one that straddles
 * two pieces is copied. The owner pulls frames, so it can stop at any one and go on later.
 */
public final class EncapsulationDecoder implements AutoCloseable {
    private final Queue<ByteBuf> pieces = new ArrayDeque<>(2);
    private final EncapsulatedFrame view = new EncapsulatedFrame();
    private @Nullable ByteBuf straddling;
    private boolean straddlingDelivered;
    private @Nullable String fault;

    /** Takes ownership of the bytes. */
    public void add(ByteBuf bytes) {
        if (fault == null) pieces.add(bytes);
        else bytes.release();
    }

    /** The next frame, valid until the next call; null if more bytes are needed or {@link #fault} is set. */
    public @Nullable EncapsulatedFrame next() {
        if (straddlingDelivered) dropStraddling();
        ByteBuf joined = straddling;
        if (joined == null) {
            ByteBuf piece = unreadPiece();
            if (piece == null) return null;
            if (piece.readableBytes() >= EncapsulatedFrame.HEADER_LENGTH) {
                if (!hasSoundHeader(piece)) return null;
                if (piece.readableBytes() >= view.length()) {
                    piece.skipBytes(view.length());
                    return view;
                }
            }
            joined = straddling = Buffers.direct(EncapsulatedFrame.MAX_LENGTH);
        }
        straddlingDelivered =
                fill(joined, EncapsulatedFrame.HEADER_LENGTH) && hasSoundHeader(joined) && fill(joined, view.length());
        return straddlingDelivered ? view : null;
    }

    /** Why the stream cannot be followed any further, or null. Nothing after a bad header is parsed. */
    public @Nullable String fault() {
        return fault;
    }

    /** What the frame that caused the {@link #fault} counts as. */
    public DiscardReason faultReason() {
        return EncapsulatedFrame.WRONG_HEADER_CRC.equals(fault)
                ? DiscardReason.BAD_HEADER_CRC
                : DiscardReason.BAD_ENCAPSULATION;
    }

    private boolean hasSoundHeader(ByteBuf bytes) {
        fault = view.wrap(bytes, bytes.readerIndex()).headerFault();
        if (fault != null) close();
        return fault == null;
    }

    private boolean fill(ByteBuf joined, int length) {
        while (joined.writerIndex() < length) {
            ByteBuf piece = unreadPiece();
            if (piece == null) return false;
            joined.writeBytes(piece, Math.min(piece.readableBytes(), length - joined.writerIndex()));
        }
        return true;
    }

    private @Nullable ByteBuf unreadPiece() {
        while (!pieces.isEmpty() && !pieces.element().isReadable())
            pieces.remove().release();
        return pieces.peek();
    }

    private void dropStraddling() {
        if (straddling != null) straddling.release();
        straddling = null;
        straddlingDelivered = false;
    }

    /** Releases what is buffered. */
    @Override
    public void close() {
        dropStraddling();
        while (!pieces.isEmpty()) pieces.remove().release();
    }
}
