package ifcp.core;

import io.netty.buffer.ByteBuf;
import java.util.zip.CRC32;

/** The Fibre Channel CRC over a range of a buffer, as it is stored: least significant byte first. */
public final class Crc {
    public static final int LENGTH = 4;
    private final CRC32 crc = new CRC32();

    /** Whether the four bytes after the range hold its CRC. */
    public boolean follows(ByteBuf buffer, int start, int length) {
        return buffer.getIntLE(start + length) == compute(buffer, start, length);
    }

    public void append(ByteBuf buffer, int start, int length) {
        buffer.setIntLE(start + length, compute(buffer, start, length));
    }

    private int compute(ByteBuf buffer, int start, int length) {
        crc.reset();
        crc.update(buffer.internalNioBuffer(start, length));
        return (int) crc.getValue();
    }
}
