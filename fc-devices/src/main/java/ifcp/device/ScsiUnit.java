package ifcp.device;

import static java.nio.charset.StandardCharsets.US_ASCII;

import ifcp.core.Wwn;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.function.IntSupplier;

/** The SCSI commands of a disk with one logical unit and a write cache. */
final class ScsiUnit {
    static final String VENDOR_AND_PRODUCT = "iFCP    Software disk   ";
    static final long NUMBER = 0;
    static final int INQUIRY = 0x12;

    static final int READ_16 = 0x88;
    static final int WRITE_16 = 0x8A;
    static final int SERVICE_ACTION_IN = 0x9E;
    static final int READ_CAPACITY_16 = 0x10;

    private static final int TEST_UNIT_READY = 0x00;
    private static final int REQUEST_SENSE = 0x03;
    private static final int READ_6 = 0x08;
    private static final int WRITE_6 = 0x0A;
    private static final int MODE_SENSE_6 = 0x1A;
    private static final int START_STOP = 0x1B;
    private static final int READ_CAPACITY_10 = 0x25;
    private static final int READ_10 = 0x28;
    private static final int WRITE_10 = 0x2A;
    private static final int SYNCHRONIZE_CACHE = 0x35;
    private static final int SYNCHRONIZE_CACHE_16 = 0x91;
    private static final int REPORT_LUNS = 0xA0;
    private static final int READ_12 = 0xA8;
    private static final int WRITE_12 = 0xAA;

    private static final int FORCE_UNIT_ACCESS = 0x08;
    private static final int NO_UNIT_HERE = 0x7F;
    private static final int CACHING_PAGE = 0x08;
    private static final int ALL_PAGES = 0x3F;

    /** The result of a command. */
    sealed interface Outcome {
        record Data(ByteBuf bytes) implements Outcome {
            Data(byte[] bytes) {
                this(Unpooled.wrappedBuffer(bytes));
            }
        }

        record Write(long block, int length, boolean durable) implements Outcome {}
    }

    private record Extent(long block, int length) {}

    private final DiskImage image;
    private final Wwn name;

    ScsiUnit(DiskImage image, Wwn name) {
        this.image = image;
        this.name = name;
    }

    /** @param attention returns and clears the sense of the host's unit attention, if one is pending */
    Outcome execute(long unit, ByteBuffer cdb, IntSupplier attention) throws CheckCondition {
        int opcode = cdb.get(0) & 0xFF;
        if (opcode != INQUIRY && opcode != REPORT_LUNS) {
            if (unit != NUMBER) throw new CheckCondition(CheckCondition.NO_SUCH_UNIT);
            int sense = attention.getAsInt();
            if (opcode == REQUEST_SENSE) return upTo(cdb.get(4) & 0xFF, new CheckCondition(sense).senseData());
            if (sense != CheckCondition.NONE) throw new CheckCondition(sense);
        }
        return switch (opcode) {
            case TEST_UNIT_READY, START_STOP -> new Outcome.Data(new byte[0]);
            case INQUIRY -> upTo(cdb.getChar(3), inquiry(unit, cdb));
            case MODE_SENSE_6 -> upTo(cdb.get(4) & 0xFF, modePages(cdb.get(2) & ALL_PAGES));
            case REPORT_LUNS ->
                upTo(cdb.getInt(6), ByteBuffer.allocate(16).putInt(8).array());
            case READ_CAPACITY_10 ->
                new Outcome.Data(ByteBuffer.allocate(8)
                        .putInt((int) Math.min(image.blocks() - 1, 0xFFFFFFFFL))
                        .putInt(Fcp.BLOCK)
                        .array());
            case SERVICE_ACTION_IN -> {
                if ((cdb.get(1) & 0x1F) != READ_CAPACITY_16) throw new CheckCondition(CheckCondition.INVALID_FIELD);
                yield upTo(
                        cdb.getInt(10),
                        ByteBuffer.allocate(32)
                                .putLong(image.blocks() - 1)
                                .putInt(Fcp.BLOCK)
                                .array());
            }
            case SYNCHRONIZE_CACHE, SYNCHRONIZE_CACHE_16 -> {
                image.flush();
                yield new Outcome.Data(new byte[0]);
            }
            case READ_6, READ_10, READ_12, READ_16 -> {
                Extent extent = extent(opcode, cdb);
                yield new Outcome.Data(image.read(extent.block(), extent.length()));
            }
            case WRITE_6, WRITE_10, WRITE_12, WRITE_16 -> {
                Extent extent = extent(opcode, cdb);
                yield new Outcome.Write(
                        extent.block(), extent.length(), opcode != WRITE_6 && (cdb.get(1) & FORCE_UNIT_ACCESS) != 0);
            }
            default -> throw new CheckCondition(CheckCondition.INVALID_OPCODE);
        };
    }

    void complete(Outcome.Write write, ByteBuffer data) throws CheckCondition {
        image.write(write.block(), data);
        if (write.durable()) image.flush();
    }

    private Extent extent(int opcode, ByteBuffer cdb) throws CheckCondition {
        long block = switch (opcode) {
            case READ_6, WRITE_6 -> cdb.getInt(0) & 0x1FFFFF;
            case READ_16, WRITE_16 -> cdb.getLong(2);
            default -> Integer.toUnsignedLong(cdb.getInt(2));
        };
        long count = switch (opcode) {
            case READ_6, WRITE_6 -> cdb.get(4) == 0 ? 256 : cdb.get(4) & 0xFF;
            case READ_10, WRITE_10 -> cdb.getChar(7);
            case READ_12, WRITE_12 -> Integer.toUnsignedLong(cdb.getInt(6));
            default -> Integer.toUnsignedLong(cdb.getInt(10));
        };
        if (block < 0 || block > image.blocks() - count) throw new CheckCondition(CheckCondition.BLOCK_OUT_OF_RANGE);
        if (count * Fcp.BLOCK > Fcp.MAX_TRANSFER) throw new CheckCondition(CheckCondition.INVALID_FIELD);
        return new Extent(block, (int) count * Fcp.BLOCK);
    }

    private byte[] inquiry(long unit, ByteBuffer cdb) throws CheckCondition {
        boolean vitalData = (cdb.get(1) & 1) != 0;
        int page = cdb.get(2) & 0xFF;
        if (!vitalData && page == 0) {
            // A disk of SPC-4 that queues commands.
            return ByteBuffer.allocate(36)
                    .put(new byte[] {(byte) (unit == NUMBER ? 0 : NO_UNIT_HERE), 0, 6, 2, 31, 0, 0, 2})
                    .put((VENDOR_AND_PRODUCT + "1   ").getBytes(US_ASCII))
                    .array();
        }
        if (unit != NUMBER) throw new CheckCondition(CheckCondition.NO_SUCH_UNIT);
        byte[] body = switch (vitalData ? page : -1) {
            case 0x00 -> new byte[] {0x00, (byte) 0x80, (byte) 0x83, (byte) 0xB0};
            case 0x80 -> HexFormat.of().toHexDigits(name.bits()).getBytes(US_ASCII);
            case 0x83 ->
                ByteBuffer.allocate(12).putInt(0x01030008).putLong(name.bits()).array();
            case 0xB0 ->
                ByteBuffer.allocate(60).putInt(4, Fcp.MAX_TRANSFER / Fcp.BLOCK).array();
            default -> throw new CheckCondition(CheckCondition.INVALID_FIELD);
        };
        return ByteBuffer.allocate(4 + body.length)
                .putInt(page << 16 | body.length)
                .put(body)
                .array();
    }

    /** Declares the write cache and FUA, so that a host flushes what must survive a power cut. */
    private static byte[] modePages(int page) throws CheckCondition {
        if (page != CACHING_PAGE && page != ALL_PAGES) throw new CheckCondition(CheckCondition.INVALID_FIELD);
        return ByteBuffer.allocate(24)
                .put(new byte[] {23, 0, 0x10, 0, CACHING_PAGE, 18, 0x04})
                .array();
    }

    private static Outcome upTo(int allocationLength, byte[] data) {
        return new Outcome.Data(
                Arrays.copyOf(data, (int) Math.min(Integer.toUnsignedLong(allocationLength), data.length)));
    }
}
