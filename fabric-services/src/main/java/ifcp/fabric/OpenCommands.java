package ifcp.fabric;

import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcpFields;
import java.util.BitSet;

/** The SCSI and NVMe commands that one port has open with another: a bit for each OX_ID, so at most 8 KiB. */
final class OpenCommands {
    private static final int R_CTL_BA_RJT = 0x85;
    private static final int ENDS_EXCHANGE = FcHeader.LAST_SEQUENCE | FcHeader.END_SEQUENCE;

    private final BitSet exchanges = new BitSet(0);

    static boolean isCommand(FcFrame frame) {
        return frame.routing() == FcpFields.R_CTL_COMMAND
                && frame.type() == FcHeader.TYPE_FCP
                && !frame.has(FcHeader.FROM_RESPONDER);
    }

    /** Call it with each frame, of either direction, in the exchanges that the port has originated. */
    void follow(FcFrame frame) {
        int routing = frame.routing();
        if (isCommand(frame)) {
            exchanges.set(frame.originatorExchange());
        } else if (routing == FcHeader.R_CTL_BA_ACC
                || routing == R_CTL_BA_RJT
                || (frame.control() & ENDS_EXCHANGE) == ENDS_EXCHANGE) {
            exchanges.clear(frame.originatorExchange());
        }
    }

    boolean isEmpty() {
        return exchanges.isEmpty();
    }

    void clear() {
        exchanges.clear();
    }
}
