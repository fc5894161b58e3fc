package ifcp.core.encap;

import static java.util.Objects.requireNonNull;

import ifcp.core.DiscardReason;
import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** Finds the iFCP frames in a byte stream. The owner pulls them, so it can pause after any frame. */
public final class EncapsulationDecoder implements AutoCloseable {
    /**
     * Unpacks batches, such as compressed runs of frames. They may stand between plain frames if both ends have agreed.
     */
    public interface Batches {
        int NO_BATCH = 0;
        int DAMAGED = -1;

        /** The length of the batch that begins here. At least as many bytes as a frame header has are readable. */
        int length(ByteBuf bytes);

        /** Returns the batch's frames in a new buffer, or null if the batch is damaged. */
        @Nullable
        ByteBuf unpack(ByteBuf batch);
    }

    private static final String BAD_BATCH = "a compressed batch is damaged";

    private final ByteQueue stream = new ByteQueue();
    private final EncapsulatedFrame view = new EncapsulatedFrame();
    private @Nullable Batches batches;
    private @Nullable ByteBuf unpacked;
    private @Nullable String fault;

    /** Takes ownership of the bytes. */
    public void add(ByteBuf bytes) {
        if (fault == null) stream.add(bytes);
        else bytes.release();
    }

    /** Sets how batches are unpacked. With null, a batch counts as a bad header. */
    public void accept(@Nullable Batches agreed) {
        batches = agreed;
    }

    /** The next frame, valid until the next call; null if more bytes are needed or {@link #fault} is set. */
    public @Nullable EncapsulatedFrame next() {
        if (unpacked != null && unpacked.isReadable()) return nextUnpacked(unpacked);
        dropUnpacked();
        ByteBuf bytes = stream.peek(Encapsulation.HEADER_LENGTH);
        if (bytes == null) return null;
        int batch = batches == null ? Batches.NO_BATCH : batches.length(bytes);
        if (batch != Batches.NO_BATCH) return firstOfBatch(batch);
        if (!hasSoundHeader(bytes)) return null;
        int length = view.length();
        if (bytes.readableBytes() < length) {
            bytes = stream.peek(length);
            if (bytes == null) return null;
            view.wrap(bytes, bytes.readerIndex());
        }
        bytes.skipBytes(length);
        return view;
    }

    /** Why the stream cannot be followed any further, or null. Nothing after a bad header is parsed. */
    public @Nullable String fault() {
        return fault;
    }

    /** The discard reason for the frame that caused the {@link #fault}. */
    public DiscardReason faultReason() {
        return EncapsulatedFrame.WRONG_HEADER_CRC.equals(fault)
                ? DiscardReason.BAD_HEADER_CRC
                : DiscardReason.BAD_ENCAPSULATION;
    }

    private @Nullable EncapsulatedFrame firstOfBatch(int length) {
        if (length == Batches.DAMAGED) return fail(BAD_BATCH);
        ByteBuf bytes = stream.peek(length);
        if (bytes == null) return null;
        unpacked = requireNonNull(batches).unpack(bytes.readSlice(length));
        return unpacked == null ? fail(BAD_BATCH) : nextUnpacked(unpacked);
    }

    private @Nullable EncapsulatedFrame nextUnpacked(ByteBuf frames) {
        if (frames.readableBytes() < Encapsulation.HEADER_LENGTH) return fail(BAD_BATCH);
        if (!hasSoundHeader(frames)) return null;
        if (frames.readableBytes() < view.length()) return fail(BAD_BATCH);
        frames.skipBytes(view.length());
        return view;
    }

    private boolean hasSoundHeader(ByteBuf bytes) {
        String wrong = view.wrap(bytes, bytes.readerIndex()).headerFault();
        if (wrong != null) fail(wrong);
        return wrong == null;
    }

    private @Nullable EncapsulatedFrame fail(String cause) {
        fault = cause;
        close();
        return null;
    }

    private void dropUnpacked() {
        if (unpacked == null) return;
        unpacked.release();
        unpacked = null;
    }

    /** Releases what is buffered. */
    @Override
    public void close() {
        dropUnpacked();
        stream.close();
    }
}
