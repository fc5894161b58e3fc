package ifcp.device;

import ifcp.core.Els;
import ifcp.core.FcHeader;
import java.nio.ByteBuffer;

/** The information units of SCSI over Fibre Channel. */
final class Fcp {

    static final int INITIATOR_FUNCTION = 0x20;
    static final int TARGET_FUNCTION = 0x10;

    static final int READS = 0x02;

    static final int STATUS_LENGTH = 24;
    static final int STATUS_FLAGS = 10;
    static final int STATUS = 11;
    static final int LENGTH_OF_RESPONSE = 20;
    static final int HAS_RESPONSE_CODE = 0x01;
    static final int HAS_SENSE = 0x02;
    static final int OVERRUN = 0x04;
    static final int UNDERRUN = 0x08;

    static final int GOOD = 0x00;
    static final int CHECK_CONDITION = 0x02;
    static final int TASK_SET_FULL = 0x28;

    static final int BLOCK = 512;
    /** The most that one command moves. */
    static final int MAX_TRANSFER = 2 << 20;

    static final int PROCESS_LOGIN_LENGTH = 20;
    private static final int IMAGE_PAIR = 0x2000;
    private static final int EXECUTED = 0x0100;
    private static final int NO_READY_FOR_READS = 0x02;

    private Fcp() {}

    /** PRLI, or the accept of PRLI or PRLO. */
    static byte[] processLogin(int command, boolean imagePair, int function) {
        return ByteBuffer.allocate(PROCESS_LOGIN_LENGTH)
                .putInt(command << 24 | 16 << 16 | PROCESS_LOGIN_LENGTH)
                .putInt(FcHeader.TYPE_FCP << 24 | (imagePair ? IMAGE_PAIR : 0) | (command == Els.ACC ? EXECUTED : 0))
                .putInt(16, imagePair ? function | NO_READY_FOR_READS : 0)
                .array();
    }

    /** The sense in an FCP_RSP, which follows any response code. */
    static CheckCondition sense(byte[] status) {
        long start = status.length;
        if (status.length >= STATUS_LENGTH && (status[STATUS_FLAGS] & HAS_SENSE) != 0) {
            boolean hasCode = (status[STATUS_FLAGS] & HAS_RESPONSE_CODE) != 0;
            int skipped = hasCode ? ByteBuffer.wrap(status).getInt(LENGTH_OF_RESPONSE) : 0;
            start = Math.min(start, STATUS_LENGTH + Integer.toUnsignedLong(skipped));
        }
        return CheckCondition.parse(
                ByteBuffer.wrap(status).position((int) start).slice());
    }

    /** The payload size of data frames: a whole number of blocks if a block fits, as real devices send them. */
    static int frameSize(int receiveSize) {
        return receiveSize < BLOCK ? receiveSize : receiveSize / BLOCK * BLOCK;
    }
}
