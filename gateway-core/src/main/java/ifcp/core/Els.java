package ifcp.core;

import java.nio.ByteBuffer;
import java.time.Duration;

/** Extended link services: their command codes, and the frames that more than one module makes. */
public final class Els {
    public static final int LS_RJT = 0x01;
    public static final int ACC = 0x02;
    public static final int PLOGI = 0x03;
    public static final int FLOGI = 0x04;
    public static final int LOGO = 0x05;
    public static final int RTV = 0x0E;
    public static final int RLS = 0x0F;
    public static final int ECHO = 0x10;
    public static final int RRQ = 0x12;
    public static final int REC = 0x13;
    public static final int PRLI = 0x20;
    public static final int PRLO = 0x21;
    public static final int FDISC = 0x51;
    public static final int ADISC = 0x52;
    public static final int FARP_REQ = 0x54;
    public static final int SCN = 0x60;
    public static final int RSCN = 0x61;
    public static final int SCR = 0x62;

    private Els() {}

    public static FcFrame request(int destination, int source, int exchange, byte[] payload) {
        return FrameBuilder.request(FcHeader.R_CTL_ELS_REQUEST, FcHeader.TYPE_ELS, destination, source, exchange)
                .build(payload);
    }

    /** A payload of this length, positioned after its command word. */
    public static ByteBuffer payload(int command, int length) {
        return ByteBuffer.allocate(length).putInt(command << 24);
    }

    public static FcFrame accept(FcFrame request) {
        return FrameBuilder.replyTo(request).build(payload(ACC, 4).array());
    }

    public static FcFrame reject(FcFrame request, RejectReason reason) {
        return FrameBuilder.replyTo(request).build(rejectPayload(reason));
    }

    /** Rejects a basic link service with LS_RJT, although that reply belongs to the extended link services. */
    public static FcFrame rejectBasic(FcFrame request) {
        return FrameBuilder.replyTo(request)
                .routing(FcHeader.R_CTL_ELS_REPLY)
                .type(FcHeader.TYPE_ELS)
                .build(rejectPayload(RejectReason.NOT_SUPPORTED));
    }

    public static byte[] rejectPayload(RejectReason reason) {
        return payload(LS_RJT, 8).putInt(reason.word()).array();
    }

    /** Whether the frame is an LS_RJT that says "logical busy" or "command already in progress". */
    public static boolean isRejectForNow(FcFrame reply) {
        return reply.payloadLength() >= 8
                && reply.command() == LS_RJT
                && (reply.payloadByte(5) == 0x05 || reply.payloadByte(5) == 0x0E);
    }

    public static FcFrame acceptEcho(FcFrame request) {
        return FrameBuilder.replyTo(request)
                .build(ByteBuffer.wrap(request.payload()).put((byte) ACC).array());
    }

    /** The answer to RTV. */
    public static FcFrame acceptTimeoutQuery(FcFrame request) {
        return acceptTimeoutQuery(request, FcTimeouts.R_A_TOV);
    }

    public static FcFrame acceptTimeoutQuery(FcFrame request, Duration raTov) {
        return FrameBuilder.replyTo(request)
                .build(payload(ACC, 16)
                        .putInt((int) raTov.toMillis())
                        .putInt((int) FcTimeouts.E_D_TOV.toMillis())
                        .array());
    }

    public static FcFrame logout(int destination, int source, Wwn sourceName, int exchange) {
        return request(
                destination,
                source,
                exchange,
                payload(LOGO, 16).putInt(source).putLong(sourceName.bits()).array());
    }
}
