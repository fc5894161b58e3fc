package ifcp.isns.codec;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Cuts messages into PDUs, and joins the PDUs of a byte stream into messages (RFC 4171 sections 5.1 and 5.2). */
final class PduStream {
    static final int VERSION = 1;
    static final int FROM_CLIENT = 0x8000;
    static final int FROM_SERVER = 0x4000;
    static final int REPLACE = 0x1000;
    static final int TOO_LONG = Status.BUSY;
    private static final int LAST = 0x0800;
    private static final int FIRST = 0x0400;
    private static final int HEADER = 12;
    private static final int MAX_PAYLOAD = 65532;

    record Message(int version, int function, int flags, int transaction, ByteBuffer payload) {}

    private final int maxMessage;
    private final ByteBuffer header = ByteBuffer.allocate(HEADER);
    private ByteArrayOutputStream payload = new ByteArrayOutputStream();
    private @Nullable Message begun;
    private int nextSequence;
    private int missing;

    PduStream(int maxMessage) {
        this.maxMessage = maxMessage;
    }

    static ByteBuf encode(int function, int flags, int transaction, byte[] payload) {
        int count = Math.max(1, Math.ceilDiv(payload.length, MAX_PAYLOAD));
        ByteBuf out = Unpooled.wrappedBuffer(new byte[count * HEADER + payload.length])
                .clear();
        for (int sequence = 0; sequence < count; sequence++) {
            int length = Math.min(MAX_PAYLOAD, payload.length - sequence * MAX_PAYLOAD);
            out.writeShort(VERSION)
                    .writeShort(function)
                    .writeShort(length)
                    .writeShort(flags | (sequence == 0 ? FIRST : 0) | (sequence == count - 1 ? LAST : 0))
                    .writeShort(transaction)
                    .writeShort(sequence)
                    .writeBytes(payload, sequence * MAX_PAYLOAD, length);
        }
        return out;
    }

    /**
     * Reads up to the end of the next message, or returns null when the bytes run out.
     *
     * @throws IsnsException if the stream cannot be followed any further
     */
    @Nullable
    Message read(ByteBuf bytes) throws IsnsException {
        while (bytes.isReadable()) {
            if (header.hasRemaining()) {
                header.put(bytes.readByte());
                if (header.hasRemaining()) continue;
                beginPdu();
            }
            int length = Math.min(missing, bytes.readableBytes());
            payload.writeBytes(ByteBufUtil.getBytes(bytes.readSlice(length)));
            missing -= length;
            if (missing > 0) continue;
            header.clear();
            if ((field(3) & LAST) != 0) return finish();
        }
        return null;
    }

    private void beginPdu() throws IsnsException {
        missing = field(2);
        boolean inOrder = begun == null
                ? (field(3) & FIRST) != 0
                : (field(3) & FIRST) == 0 && field(1) == begun.function() && field(4) == begun.transaction();
        if (!inOrder || field(5) != nextSequence++) throw broken("a PDU is out of sequence");
        if (missing % 4 != 0) throw broken("a PDU's length is no multiple of four");
        if (payload.size() + missing > maxMessage)
            throw new IsnsException(TOO_LONG, "a message is longer than " + maxMessage + " bytes");
        if (begun == null) begun = new Message(field(0), field(1), field(3), field(4), ByteBuffer.allocate(0));
    }

    private Message finish() {
        Message first = requireNonNull(begun);
        ByteBuffer whole = ByteBuffer.wrap(payload.toByteArray());
        payload = new ByteArrayOutputStream();
        begun = null;
        nextSequence = 0;
        return new Message(first.version(), first.function(), first.flags(), first.transaction(), whole);
    }

    private int field(int index) {
        return header.getChar(2 * index);
    }

    private static IsnsException broken(String cause) {
        return new IsnsException(Status.FORMAT_ERROR, cause);
    }
}
