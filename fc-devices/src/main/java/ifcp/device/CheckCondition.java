package ifcp.device;

import java.nio.ByteBuffer;

/** A SCSI command has failed, with this sense. */
final class CheckCondition extends Exception {
    static final int INVALID_OPCODE = 0x05_20_00;
    static final int BLOCK_OUT_OF_RANGE = 0x05_21_00;
    static final int INVALID_FIELD = 0x05_24_00;
    static final int NO_SUCH_UNIT = 0x05_25_00;
    static final int READ_ERROR = 0x03_11_00;
    static final int WRITE_ERROR = 0x03_0C_00;
    static final int DATA_OUT_OF_ORDER = 0x0B_4B_05;

    private static final long serialVersionUID = 1;
    private final int sense;

    /** @param sense the sense key, the additional code and its qualifier, a byte each */
    CheckCondition(int sense) {
        super(null, null, false, false);
        this.sense = sense;
    }

    /** In the fixed format. */
    byte[] senseData() {
        return ByteBuffer.allocate(18)
                .put(0, (byte) 0x70)
                .put(2, (byte) (sense >> 16))
                .put(7, (byte) 10)
                .putShort(12, (short) sense)
                .array();
    }
}
