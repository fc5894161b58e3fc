package ifcp.core.encap;

import ifcp.core.Crc;
import ifcp.core.FcFrame;
import io.netty.buffer.ByteBuf;

/** The layout that iFCP and FCIP share (RFC 3643): a header, the SOF word, the FC frame and the EOF word. */
public final class Encapsulation {
    public static final int HEADER_LENGTH = 28;

    /** The bytes that encapsulation adds to an FC frame. */
    public static final int OVERHEAD = HEADER_LENGTH + 8;

    public static final int FLAGS_AND_LENGTH = 12;
    public static final int TIME_STAMP = 16;
    public static final int CRC = 24;

    private static final int LENGTH_MASK = 0x03FF;

    /**
     * Appends a frame in one protocol's encapsulation. Only iFCP uses the flags and the command. {@code crc} is a
     * reusable calculator.
     */
    @FunctionalInterface
    public interface Encoder {
        void append(ByteBuf out, FcFrame frame, int flags, int acceptedCommand, long timeStamp, Crc crc);
    }

    private Encapsulation() {}

    /** The length in bytes of the encapsulated frame that starts here, according to its header. */
    public static int length(ByteBuf buffer, int start) {
        return (buffer.getUnsignedShort(start + FLAGS_AND_LENGTH) & LENGTH_MASK) * 4;
    }

    /** Appends what follows the header: the SOF word, the frame and the EOF word. */
    public static void appendDelimited(ByteBuf out, FcFrame frame) {
        frame.appendTo(out.writeInt(delimiterWord(frame.sof())));
        out.writeInt(delimiterWord(frame.eof()));
    }

    public static int delimiterWord(int code) {
        return withComplement(code << 8 | code);
    }

    public static int withComplement(int half) {
        return half << 16 | (~half & 0xFFFF);
    }
}
