package ifcp.core;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * View of one Fibre Channel frame, from its header to its CRC. It borrows the buffer: it never retains it or moves its
 * indexes. A frame from {@link #copy} or a {@link FrameBuilder} lies on the heap and may be kept.
 */
public final class FcFrame {
    public static final int MAX_DATA = 2112;
    public static final int MIN_LENGTH = FcHeader.LENGTH + Crc.LENGTH;
    public static final int MAX_LENGTH = MIN_LENGTH + MAX_DATA;

    private static final int D_ID = 1;
    private static final int CS_CTL = 4;
    private static final int S_ID = 5;
    private static final int TYPE = 8;
    private static final int F_CTL = 9;
    private static final int SEQ_ID = 12;
    private static final int DF_CTL = 13;
    private static final int SEQ_CNT = 14;
    private static final int OX_ID = 16;
    private static final int RX_ID = 18;
    private static final int PARAMETER = 20;
    private static final int NETWORK_HEADER = 0x20;

    private final Crc crc = new Crc();
    private ByteBuf buffer = Unpooled.EMPTY_BUFFER;
    private int start;
    private int length;
    private int sof;
    private int eof;
    private boolean hasArrival;
    private long arrival;

    /** A class 3 sequence of one frame, from a header and payload that came without a CRC. */
    public static FcFrame of(byte[] content) {
        int length = content.length + Crc.LENGTH;
        FcFrame frame = new FcFrame()
                .wrap(
                        Unpooled.wrappedBuffer(Arrays.copyOf(content, length)),
                        0,
                        length,
                        Delimiter.SOF_I3,
                        Delimiter.EOF_T);
        frame.renewCrc();
        return frame;
    }

    @SuppressWarnings("ReferenceEquality")
    public FcFrame wrap(ByteBuf buffer, int start, int length, int sof, int eof) {
        this.start = Objects.checkFromIndexSize(start, length, buffer.capacity());
        // The buffer rarely changes, and storing a reference costs a write barrier of the garbage collector.
        if (this.buffer != buffer) this.buffer = buffer;
        this.length = length;
        this.sof = sof;
        this.eof = eof;
        hasArrival = false;
        return this;
    }

    /** Notes when the frame reached the gateway, on the loops' clock. Its age counts from then. */
    public void setArrival(long nanos) {
        arrival = nanos;
        hasArrival = true;
    }

    /** False for a frame that the gateway has made itself. */
    public boolean hasArrival() {
        return hasArrival;
    }

    public long arrival() {
        return arrival;
    }

    public long arrivalOr(LongSupplier nanoClock) {
        return hasArrival ? arrival : nanoClock.getAsLong();
    }

    /** Why a received frame must be discarded, or null if it is sound. Read no field of a faulty frame. */
    public @Nullable DiscardReason fault(int maxLength) {
        return fault(maxLength, Delimiter.areCarried(sof, eof));
    }

    /** Like {@link #fault(int)}, but for FCIP, which carries every class and every kind of EOF. */
    public @Nullable DiscardReason faultInAnyClass() {
        return fault(MAX_LENGTH, Delimiter.areLegal(sof, eof));
    }

    private @Nullable DiscardReason fault(int maxLength, boolean delimited) {
        if (length < MIN_LENGTH || length > maxLength || length % 4 != 0) return DiscardReason.BAD_LENGTH;
        if (!delimited) return DiscardReason.BAD_DELIMITER;
        return crc.follows(buffer, start, length - Crc.LENGTH) ? null : DiscardReason.BAD_CRC;
    }

    /** Sets both addresses and renews the CRC. */
    public void readdress(int destination, int source) {
        buffer.setMedium(start + D_ID, destination).setMedium(start + S_ID, source);
        renewCrc();
    }

    void readdress(int destination, int source, int newCrc) {
        buffer.setMedium(start + D_ID, destination)
                .setMedium(start + S_ID, source)
                .setInt(start + length - Crc.LENGTH, newCrc);
    }

    /** Sets RX_ID and renews the CRC. */
    public void setResponderExchange(int exchange) {
        buffer.setShort(start + RX_ID, exchange);
        renewCrc();
    }

    /** Sets SEQ_CNT and renews the CRC. */
    public void setSequenceCount(int count) {
        buffer.setShort(start + SEQ_CNT, count);
        renewCrc();
    }

    /** Sets four bytes of the payload and renews the CRC. */
    public void setPayloadWord(int offset, int word) {
        buffer.setInt(inPayload(offset, 4), word);
        renewCrc();
    }

    public int payloadWord(int offset) {
        return buffer.getInt(inPayload(offset, 4));
    }

    public int payloadByte(int offset) {
        return buffer.getUnsignedByte(inPayload(offset, 1));
    }

    private int inPayload(int offset, int size) {
        return payloadStart() + Objects.checkFromIndexSize(offset, size, payloadLength());
    }

    int storedCrc() {
        return buffer.getInt(start + length - Crc.LENGTH);
    }

    void renewCrc() {
        crc.append(buffer, start, length - Crc.LENGTH);
    }

    ByteBuf buffer() {
        return buffer;
    }

    int start() {
        return start;
    }

    public int length() {
        return length;
    }

    public int sof() {
        return sof;
    }

    public int eof() {
        return eof;
    }

    public boolean isClass2() {
        return sof == Delimiter.SOF_I2 || sof == Delimiter.SOF_N2;
    }

    public boolean startsSequence() {
        return sof == Delimiter.SOF_I3 || sof == Delimiter.SOF_I2;
    }

    public boolean endsSequence() {
        return has(FcHeader.END_SEQUENCE);
    }

    public int routing() {
        return buffer.getUnsignedByte(start);
    }

    public int destination() {
        return buffer.getUnsignedMedium(start + D_ID);
    }

    public int classControl() {
        return buffer.getUnsignedByte(start + CS_CTL);
    }

    public int source() {
        return buffer.getUnsignedMedium(start + S_ID);
    }

    public int type() {
        return buffer.getUnsignedByte(start + TYPE);
    }

    public int control() {
        return buffer.getUnsignedMedium(start + F_CTL);
    }

    public boolean has(int controlBit) {
        return (control() & controlBit) != 0;
    }

    public int sequenceId() {
        return buffer.getUnsignedByte(start + SEQ_ID);
    }

    public int dataFieldControl() {
        return buffer.getUnsignedByte(start + DF_CTL);
    }

    public int sequenceCount() {
        return buffer.getUnsignedShort(start + SEQ_CNT);
    }

    public int originatorExchange() {
        return buffer.getUnsignedShort(start + OX_ID);
    }

    public int responderExchange() {
        return buffer.getUnsignedShort(start + RX_ID);
    }

    public int parameter() {
        return buffer.getInt(start + PARAMETER);
    }

    /** The payload's length, without optional headers and fill bytes. */
    public int payloadLength() {
        int fill = endsSequence() ? control() & FcHeader.FILL_BYTES : 0;
        return Math.max(0, length - MIN_LENGTH - optionalHeadersLength() - fill);
    }

    /** The first payload byte, which names a link service, or -1 if there is none. */
    public int command() {
        return payloadLength() == 0 ? -1 : buffer.getUnsignedByte(payloadStart());
    }

    /** Whether it is an extended or FC-4 link service, request or reply. */
    public boolean isLinkService() {
        int reply = routing() | 1;
        return reply == FcHeader.R_CTL_ELS_REPLY || reply == FcHeader.R_CTL_FC4_REPLY;
    }

    public boolean isElsRequest(int command) {
        return routing() == FcHeader.R_CTL_ELS_REQUEST
                && type() == FcHeader.TYPE_ELS
                && startsSequence()
                && command() == command;
    }

    /** A copy of the payload. */
    public byte[] payload() {
        return ByteBufUtil.getBytes(buffer, payloadStart(), payloadLength());
    }

    public void appendPayloadTo(ByteBuf target) {
        target.writeBytes(buffer, payloadStart(), payloadLength());
    }

    /** The sender's name from the Network_Header, which IP over Fibre Channel sends. */
    public Optional<Wwn> networkSource() {
        boolean present = (dataFieldControl() & NETWORK_HEADER) != 0 && length >= MIN_LENGTH + 16;
        return present ? Optional.of(new Wwn(buffer.getLong(start + FcHeader.LENGTH + 8))) : Optional.empty();
    }

    /** A copy of the Network, Association and Device headers. */
    public byte[] optionalHeaders() {
        return ByteBufUtil.getBytes(buffer, start + FcHeader.LENGTH, optionalHeadersLength());
    }

    /** Compares without making a copy. */
    public boolean optionalHeadersEqual(byte[] headers) {
        if (headers.length != optionalHeadersLength()) return false;
        for (int i = 0; i < headers.length; i++) {
            if (buffer.getByte(start + FcHeader.LENGTH + i) != headers[i]) return false;
        }
        return true;
    }

    public void appendTo(ByteBuf target) {
        target.writeBytes(buffer, start, length);
    }

    public FcFrame copy() {
        FcFrame copy = new FcFrame().wrap(Unpooled.wrappedBuffer(toBytes()), 0, length, sof, eof);
        if (hasArrival) copy.setArrival(arrival);
        return copy;
    }

    public byte[] toBytes() {
        return ByteBufUtil.getBytes(buffer, start, length);
    }

    private int payloadStart() {
        return start + FcHeader.LENGTH + optionalHeadersLength();
    }

    private int optionalHeadersLength() {
        int present = dataFieldControl();
        int network = (present & NETWORK_HEADER) == 0 ? 0 : 16;
        int association = (present & 0x10) == 0 ? 0 : 32;
        int device = (present & 0x03) == 0 ? 0 : 8 << (present & 0x03);
        return Math.min(network + association + device, length - MIN_LENGTH);
    }
}
