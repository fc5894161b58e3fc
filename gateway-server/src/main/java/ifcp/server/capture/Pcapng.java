package ifcp.server.capture;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.Arrays;

/** The blocks of a pcapng file with one interface. */
final class Pcapng {
    static final int ETHERNET = 1;
    static final int RAW_IP = 101;
    static final int FIBRE_CHANNEL = 224;

    private static final int SECTION = 0x0A0D0D0A;
    private static final int INTERFACE = 1;
    private static final int PACKET = 6;
    private static final int BYTE_ORDER = 0x1A2B3C4D;
    private static final int OPTION_NAME = 2;
    private static final int OPTION_RESOLUTION = 9;
    private static final int OPTION_FLAGS = 2;
    private static final int NANOSECONDS = 9;
    private static final int INBOUND = 1;
    private static final int OUTBOUND = 2;

    private Pcapng() {}

    static byte[] header(int linkType, String interfaceName) {
        byte[] name = interfaceName.getBytes(UTF_8);
        byte[] section = finish(begin(SECTION, 16)
                .putInt(BYTE_ORDER)
                .putShort((short) 1)
                .putShort((short) 0)
                .putLong(-1));
        ByteBuffer description = begin(INTERFACE, 24 + padded(name.length))
                .putShort((short) linkType)
                .putShort((short) 0)
                .putInt(0);
        option(description, OPTION_NAME, name.length).put(Arrays.copyOf(name, padded(name.length)));
        option(description, OPTION_RESOLUTION, 1).putInt(NANOSECONDS);
        byte[] described = finish(description);
        return ByteBuffer.allocate(section.length + described.length)
                .put(section)
                .put(described)
                .array();
    }

    /** The packet block of one frame. The length is that of the frame before it was cut to the given data. */
    static byte[] packet(Instant time, boolean sent, byte[] data, int length) {
        long nanos = time.getEpochSecond() * 1_000_000_000 + time.getNano();
        ByteBuffer block = begin(PACKET, 32 + padded(data.length))
                .putInt(0)
                .putInt((int) (nanos >> 32))
                .putInt((int) nanos)
                .putInt(data.length)
                .putInt(length)
                .put(data)
                .put(new byte[padded(data.length) - data.length]);
        return finish(option(block, OPTION_FLAGS, 4).putInt(sent ? OUTBOUND : INBOUND));
    }

    /** The body's length includes the four zeros that end its options. */
    private static ByteBuffer begin(int type, int bodyLength) {
        return ByteBuffer.allocate(bodyLength + 12)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(type)
                .putInt(bodyLength + 12);
    }

    private static byte[] finish(ByteBuffer block) {
        return block.putInt(block.capacity() - 4, block.capacity()).array();
    }

    private static ByteBuffer option(ByteBuffer block, int code, int length) {
        return block.putShort((short) code).putShort((short) length);
    }

    private static int padded(int length) {
        return (length + 3) & ~3;
    }
}
