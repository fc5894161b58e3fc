package ifcp.fcip;

import ifcp.core.FcFrame;
import ifcp.core.encap.Encapsulation;
import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** FCIP's use of the encapsulation header (RFC 3821 section 5.6.1). */
final class FcipHeader {
    /** The first three words, which are the same in every frame. */
    static final int FIXED_LENGTH = 12;

    static final int SHORTEST_FRAME = Encapsulation.OVERHEAD + FcFrame.MIN_LENGTH;
    static final int LONGEST_FRAME = Encapsulation.OVERHEAD + FcFrame.MAX_LENGTH;
    static final int SPECIAL = 0x01;
    static final int CHANGED = 0x80;

    private static final int PROTOCOL_AND_VERSION = Encapsulation.withComplement(0x0101);
    private static final int PROTOCOL_FLAGS = 8;

    private FcipHeader() {}

    static ByteBuf append(ByteBuf out, int protocolFlags, int length, long timeStamp) {
        return out.writeInt(PROTOCOL_AND_VERSION)
                .writeInt(PROTOCOL_AND_VERSION)
                .writeInt(Encapsulation.withComplement(protocolFlags << 8))
                .writeInt(Encapsulation.withComplement(length / 4))
                .writeLong(timeStamp)
                .writeInt(0);
    }

    static void appendFrame(ByteBuf out, FcFrame frame, long timeStamp) {
        Encapsulation.appendDelimited(append(out, 0, Encapsulation.OVERHEAD + frame.length(), timeStamp), frame);
    }

    /** Whether the first three words here are those of a header with these pFlags. */
    static boolean begins(ByteBuf bytes, int start, int protocolFlags) {
        return bytes.getInt(start) == PROTOCOL_AND_VERSION
                && bytes.getInt(start + 4) == PROTOCOL_AND_VERSION
                && bytes.getInt(start + PROTOCOL_FLAGS) == Encapsulation.withComplement(protocolFlags << 8);
    }

    /** What is wrong with the header of an encapsulated FC frame, or null. */
    static @Nullable String fault(ByteBuf bytes, int start) {
        if (bytes.getInt(start) != PROTOCOL_AND_VERSION) return "the protocol or version is not FCIP's";
        if (bytes.getInt(start + 4) != PROTOCOL_AND_VERSION) return "word 1 is no copy of word 0";
        if (!begins(bytes, start, 0)) return "the pFlags or the reserved field are wrong";
        int length = Encapsulation.length(bytes, start);
        if (length < SHORTEST_FRAME || length > LONGEST_FRAME) return "the frame length is out of range";
        if (bytes.getInt(start + Encapsulation.FLAGS_AND_LENGTH) != Encapsulation.withComplement(length / 4))
            return "the flags and length do not match their complement, or a flag is set";
        return bytes.getInt(start + Encapsulation.CRC) == 0 ? null : "the CRC field is not zero";
    }
}
