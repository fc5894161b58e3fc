package ifcp.device;

import java.nio.ByteBuffer;

/** A SCSI command has failed, with this sense. */
final class CheckCondition extends Exception {
    static final int NONE = 0;
    static final int INVALID_OPCODE = 0x05_20_00;
    static final int BLOCK_OUT_OF_RANGE = 0x05_21_00;
    static final int INVALID_FIELD = 0x05_24_00;
    static final int NO_SUCH_UNIT = 0x05_25_00;
    static final int READ_ERROR = 0x03_11_00;
    static final int WRITE_ERROR = 0x03_0C_00;
    static final int DATA_OUT_OF_ORDER = 0x0B_4B_05;
    static final int INVALID_MESSAGE = 0x05_49_00;
    static final int RESET_OCCURRED = 0x06_29_03;
    static final int COMMANDS_CLEARED = 0x06_2F_00;

    private static final long serialVersionUID = 1;
    private final int sense;

    /** @param sense the sense key, the additional code and its qualifier, a byte each */
    CheckCondition(int sense) {
        super(null, null, false, false);
        this.sense = sense;
    }

    /** Reads sense data of the fixed or the descriptor format. Data that is too short counts as no sense. */
    static CheckCondition parse(ByteBuffer data) {
        boolean descriptors = data.hasRemaining() && (data.get(0) & 0x7E) == 0x72;
        int key = descriptors ? 1 : 2;
        int code = descriptors ? 2 : 12;
        return new CheckCondition(
                data.remaining() < code + 2 ? NONE : (data.get(key) & 0x0F) << 16 | data.getChar(code));
    }

    /** Whether the disk reports an event, such as a reset, in place of running the command. */
    boolean isUnitAttention() {
        return sense >> 16 == RESET_OCCURRED >> 16;
    }

    /** Whether the disk has dropped the commands that it held. The sense qualifier does not matter. */
    boolean tellsOfAbortedCommands() {
        return sense >> 8 == RESET_OCCURRED >> 8 || sense >> 8 == COMMANDS_CLEARED >> 8;
    }

    /** The sense data, in the fixed format. */
    byte[] senseData() {
        return ByteBuffer.allocate(18)
                .put(0, (byte) 0x70)
                .put(2, (byte) (sense >> 16))
                .put(7, (byte) 10)
                .putShort(12, (short) sense)
                .array();
    }
}
