package ifcp.device;

import static java.nio.charset.StandardCharsets.US_ASCII;

import ifcp.core.Wwn;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;

/** A disk that a {@link SoftwareHost} is logged in to. Any thread may use it, for up to 256 commands at once. */
public final class RemoteDisk {
    public static final int BLOCK = Fcp.BLOCK;

    public static final int MAX_TRANSFER = Fcp.MAX_TRANSFER;

    /** Runs one SCSI command. */
    interface Transport {
        CompletableFuture<byte[]> execute(byte[] cdb, byte[] data, boolean writes);
    }

    private final Wwn portName;
    private final int address;
    private final long blocks;
    private final Transport transport;

    private final boolean software;

    private RemoteDisk(Wwn portName, int address, long blocks, byte[] inquiry, Transport transport) {
        software = new String(inquiry, US_ASCII).startsWith(ScsiUnit.VENDOR_AND_PRODUCT, 8);
        this.portName = portName;
        this.address = address;
        this.blocks = blocks;
        this.transport = transport;
    }

    static CompletableFuture<RemoteDisk> probe(Wwn portName, int address, Transport transport) {
        byte[] readCapacity = ByteBuffer.allocate(16)
                .put((byte) ScsiUnit.SERVICE_ACTION_IN)
                .put((byte) ScsiUnit.READ_CAPACITY_16)
                .putInt(10, 12)
                .array();
        byte[] inquiry = new byte[36];
        return transport
                .execute(new byte[] {ScsiUnit.INQUIRY, 0, 0, 0, 36, 0}, inquiry, false)
                .thenCompose(_ -> transport.execute(readCapacity, new byte[12], false))
                .thenApply(ByteBuffer::wrap)
                .thenCompose(capacity -> capacity.getInt(8) == BLOCK
                        ? CompletableFuture.completedFuture(
                                new RemoteDisk(portName, address, capacity.getLong(0) + 1, inquiry, transport))
                        : CompletableFuture.failedFuture(new IOException("its blocks are not of " + BLOCK + " bytes")));
    }

    public Wwn portName() {
        return portName;
    }

    /** The disk's N_Port ID, as the host knows it. */
    public int address() {
        return address;
    }

    /** Whether the disk says that it is a {@link SoftwareDisk}. */
    public boolean isSoftware() {
        return software;
    }

    public long blocks() {
        return blocks;
    }

    /** Reads whole blocks, at most 2 MiB. */
    public CompletableFuture<byte[]> read(long block, int length) {
        return transport.execute(transfer(ScsiUnit.READ_16, block, length), new byte[length], false);
    }

    /** Completes with the data. */
    public CompletableFuture<byte[]> write(long block, byte[] data) {
        return transport.execute(transfer(ScsiUnit.WRITE_16, block, data.length), data, true);
    }

    private static byte[] transfer(int opcode, long block, int length) {
        if (length % BLOCK != 0 || length > Fcp.MAX_TRANSFER)
            throw new IllegalArgumentException("cannot move " + length + " bytes at once");
        return ByteBuffer.allocate(16)
                .put((byte) opcode)
                .putLong(2, block)
                .putInt(10, length / BLOCK)
                .array();
    }
}
