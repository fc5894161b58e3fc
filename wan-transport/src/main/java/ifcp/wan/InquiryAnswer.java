package ifcp.wan;

import ifcp.core.Els;
import ifcp.core.FcFrame;

/** What a target's answer to REC says about a write. */
enum InquiryAnswer {
    /** The target has the initiative, so the initiator waits. */
    BUSY,
    /**
     * The target waits for data. The initiator sends SRR, or abandons the write. Linux abandons it without an abort.
     */
    AWAITS_DATA,
    /** The exchange is complete, so its status was lost. The initiator reacts as it does to {@link #AWAITS_DATA}. */
    COMPLETE,
    /** The target knows no such exchange. Linux gives the write up without an abort. */
    UNKNOWN,
    /** Any other refusal. The initiator waits, asks again or aborts. */
    SAYS_NOTHING;

    private static final int REASON = 5;
    private static final int EXPLANATION = 6;
    private static final int LOGICAL_ERROR = 0x03;
    private static final int UNABLE = 0x09;
    private static final int NO_SUCH_EXCHANGE = 0x17;

    private static final int BYTE_COUNT = 16;
    private static final int STATE = 20;
    private static final int HAS_INITIATIVE = 1 << 30;
    private static final int IS_COMPLETE = 1 << 29;

    /** @param gotData whether the target can have had any of the write's data */
    static InquiryAnswer of(FcFrame reply, boolean gotData) {
        if (reply.command() == Els.LS_RJT && reply.payloadLength() > EXPLANATION) {
            int reason = reply.payloadByte(REASON);
            boolean unknown =
                    (reason == LOGICAL_ERROR || reason == UNABLE) && reply.payloadByte(EXPLANATION) == NO_SUCH_EXCHANGE;
            return unknown ? UNKNOWN : SAYS_NOTHING;
        }
        if (reply.command() != Els.ACC || reply.payloadLength() < STATE + 4) return SAYS_NOTHING;
        int state = reply.payloadWord(STATE);
        if ((state & IS_COMPLETE) == 0) return (state & HAS_INITIATIVE) == 0 ? AWAITS_DATA : BUSY;
        // A target that counts bytes which it cannot have had is describing the previous command with this OX_ID. Our
        // command was lost.
        return gotData || reply.payloadWord(BYTE_COUNT) == 0 ? COMPLETE : UNKNOWN;
    }

    static void makeBusy(FcFrame accept) {
        accept.setPayloadWord(STATE, accept.payloadWord(STATE) | HAS_INITIATIVE);
    }
}
