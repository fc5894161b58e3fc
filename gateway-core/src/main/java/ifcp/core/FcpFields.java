package ifcp.core;

import java.nio.ByteBuffer;

/** The frames of SCSI over Fibre Channel, as far as both the gateway and its software devices read them. */
public final class FcpFields {
    public static final int R_CTL_TRANSFER_READY = 0x05;
    public static final int R_CTL_COMMAND = 0x06;
    public static final int R_CTL_STATUS = 0x07;

    public static final int COMMAND_LENGTH = 32;
    public static final int TASK_MANAGEMENT = 10;
    public static final int DIRECTION = 11;
    public static final int CDB = 12;
    public static final int DATA_LENGTH = 28;
    public static final int WRITES = 0x01;

    private FcpFields() {}

    /** The target's request for one burst of a write. */
    public static FcFrame transferReady(FcFrame command, int responderExchange, int sequenceId, int length) {
        return FrameBuilder.replyTo(command)
                .routing(R_CTL_TRANSFER_READY)
                .responderExchange(responderExchange)
                .control(FcHeader.FROM_RESPONDER | FcHeader.END_SEQUENCE | FcHeader.PASS_INITIATIVE)
                .sequenceId(sequenceId)
                .build(ByteBuffer.allocate(12).putInt(4, length).array());
    }

    /** The data that the initiator sends in answer to FCP_XFER_RDY. */
    public static FrameBuilder burst(FcFrame transferReady, int offset) {
        return FrameBuilder.replyTo(transferReady)
                .routing(FcHeader.R_CTL_DATA)
                .control(FcHeader.END_SEQUENCE | FcHeader.PASS_INITIATIVE | FcHeader.RELATIVE_OFFSET)
                .sequenceId(transferReady.sequenceId() + 1)
                .parameter(offset);
    }
}
