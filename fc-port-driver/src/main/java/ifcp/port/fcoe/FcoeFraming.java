package ifcp.port.fcoe;

import ifcp.core.DiscardReason;
import ifcp.core.FcFrame;
import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** Where an FC frame lies in an Ethernet frame. */
final class FcoeFraming {
    static final int FC_START = Ethernet.HEADER_LENGTH + 14;
    private static final int TRAILER = 4;

    private FcoeFraming() {}

    /** Points the view at the FC frame without checking that frame, or returns why the Ethernet frame holds none. */
    static @Nullable DiscardReason unwrap(ByteBuf buffer, int start, int length, FcFrame view) {
        int fcLength = length - FC_START - TRAILER;
        if (fcLength < FcFrame.MIN_LENGTH) return DiscardReason.BAD_LENGTH;
        if ((buffer.getByte(start + Ethernet.HEADER_LENGTH) & 0xF0) != 0) return DiscardReason.BAD_FCOE_HEADER;
        int fc = start + FC_START;
        view.wrap(buffer, fc, fcLength, buffer.getUnsignedByte(fc - 1), buffer.getUnsignedByte(fc + fcLength));
        return null;
    }

    /** Appends what follows the EtherType: the FCoE header, the FC frame and the trailer. */
    static ByteBuf append(ByteBuf out, FcFrame frame) {
        frame.appendTo(out.writeLong(0).writeInt(0).writeShort(frame.sof()));
        return out.writeInt(frame.eof() << 24);
    }

    static ByteBuf appendEthernetHeader(ByteBuf out, long to, long from, int vlan, int priority, int type) {
        Ethernet.writeMac(Ethernet.writeMac(out, to), from);
        if (vlan != Ethernet.UNTAGGED)
            out.writeShort(Ethernet.TYPE_VLAN).writeShort(priority << Ethernet.PRIORITY_SHIFT | vlan);
        return out.writeShort(type);
    }
}
