package ifcp.port.fcoe;

import ifcp.core.Els;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The numbers and the framing of the FCoE Initialization Protocol. */
final class Fip {
    static final int HEADER_LENGTH = 10;
    static final int VERSION = 0x10;

    // An operation is its code in the upper half and its subcode in the lower.
    static final int SOLICITATION = 0x1_0001;
    static final int ADVERTISEMENT = 0x1_0002;
    static final int LINK_REQUEST = 0x2_0001;
    static final int LINK_REPLY = 0x2_0002;
    static final int KEEP_ALIVE = 0x3_0001;
    static final int CLEAR_LINKS = 0x3_0002;
    static final int VLAN_REQUEST = 0x4_0001;
    static final int VLAN_NOTIFICATION = 0x4_0002;

    static final int FABRIC_PROVIDED_MAC = 0x8000;
    static final int SERVER_PROVIDED_MAC = 0x4000;
    static final int AVAILABLE = 0x0004;
    static final int SOLICITED = 0x0002;
    static final int FROM_FORWARDER = 0x0001;

    static final int PRIORITY = 1;
    static final int MAC = 2;
    static final int MAP = 3;
    static final int NAME = 4;
    static final int FABRIC = 5;
    static final int MAX_SIZE = 6;
    static final int FLOGI = 7;
    static final int FDISC = 8;
    static final int LOGO = 9;
    static final int VX_PORT = 11;
    static final int KEEP_ALIVE_PERIOD = 12;
    static final int VENDOR = 13;
    static final int VLAN = 14;
    /** A receiver skips an unknown descriptor if its type is at least this. */
    static final int FIRST_OPTIONAL = 128;

    /** The D bit of the descriptor that gives the keep-alive period. */
    static final int NO_KEEP_ALIVES = 0x01;

    /** An advertised period below this is taken for a mistake. */
    static final Duration SHORTEST_PERIOD = Duration.ofMillis(250);

    static final int FC_MAP = 0x0EFC00;
    static final Duration ADVERTISEMENT_PERIOD = Duration.ofSeconds(8);

    static final Duration PORT_KEEP_ALIVE_PERIOD = Duration.ofSeconds(90);

    private Fip() {}

    static long grantedMac(int portId) {
        return (long) FC_MAP << 24 | portId;
    }

    /** The descriptor that carries FLOGI, FDISC or LOGO, and the reply to it. */
    static int descriptorFor(int command) {
        return switch (command) {
            case Els.FLOGI -> FLOGI;
            case Els.FDISC -> FDISC;
            case Els.LOGO -> LOGO;
            default -> 0;
        };
    }

    /** Begins a descriptor, whose length in words includes these two bytes. */
    static ByteBuf descriptor(ByteBuf out, int type, int words) {
        return out.writeByte(type).writeByte(words);
    }

    /** Whether the packet has a header of our version, and is as long as the header says. */
    static boolean isWhole(ByteBuf packet) {
        return packet.readableBytes() >= HEADER_LENGTH
                && (packet.getByte(0) & 0xF0) == VERSION
                && endOf(packet) <= packet.readableBytes();
    }

    static int operationOf(ByteBuf packet) {
        return packet.getUnsignedShort(2) << 16 | packet.getUnsignedByte(5);
    }

    static int flagsOf(ByteBuf packet) {
        return packet.getUnsignedShort(8);
    }

    /** The descriptors that a receiver must understand. Empty if the packet or its list is broken. */
    static Optional<List<ByteBuf>> descriptorsOf(ByteBuf packet) {
        if (!isWhole(packet)) return Optional.empty();
        List<ByteBuf> descriptors = new ArrayList<>();
        for (int at = HEADER_LENGTH; at < endOf(packet); ) {
            int length = 4 * packet.getUnsignedByte(at + 1);
            if (length == 0 || at + length > endOf(packet)) return Optional.empty();
            if (packet.getUnsignedByte(at) < FIRST_OPTIONAL) descriptors.add(packet.slice(at, length));
            at += length;
        }
        return Optional.of(descriptors);
    }

    private static int endOf(ByteBuf packet) {
        return HEADER_LENGTH + 4 * packet.getUnsignedShort(6);
    }
}
