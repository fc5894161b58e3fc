package ifcp.wan;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcpFields;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A request that ends writes without a status, if the other port grants it.
 *
 * @param serial its place among the session's requests and writes
 * @param units the logical units whose writes it ends
 */
record EndingRequest(Kind kind, boolean fromLocal, long serial, LongPredicate units) {
    enum Kind {
        TASK_MANAGEMENT,
        PORT_LOGIN,
        PROCESS_LOGIN,
        PROCESS_LOGOUT,
        /** Its sender is done with the login, whatever the answer. */
        PORT_LOGOUT
    }

    private static final int TPRLO = 0x24;
    private static final int ALL_UNITS = 0x20;
    private static final int ENDS_TASKS = 0x02 | 0x04 | 0x10 | ALL_UNITS;

    private static final int FIRST_PAGE = 4;
    private static final int SHORTEST_PAGE = 16;
    private static final int EXECUTED = 1;
    private static final int EXECUTED_CONDITIONALLY = 6;

    private static final int STATUS_FLAGS = 10;
    private static final int SCSI_STATUS = 11;
    private static final int RESPONSE_CODE = 27;
    private static final int HAS_RESPONSE_CODE = 0x01;
    private static final int FUNCTION_SUCCEEDED = 0x08;

    /** Null if the frame, which opens an exchange, can end no write. */
    static @Nullable EndingRequest of(FcFrame frame, boolean fromLocal, long serial) {
        if (WriteFrames.isCommand(frame)) {
            int function = frame.payloadByte(FcpFields.TASK_MANAGEMENT);
            if ((function & ENDS_TASKS) == 0) return null;
            long unit = WriteFrames.unitOf(frame);
            return new EndingRequest(
                    Kind.TASK_MANAGEMENT, fromLocal, serial, other -> other == unit || (function & ALL_UNITS) != 0);
        }
        if (frame.routing() != FcHeader.R_CTL_ELS_REQUEST) return null;
        Kind kind = switch (frame.command()) {
            case Els.PLOGI -> Kind.PORT_LOGIN;
            case Els.LOGO -> Kind.PORT_LOGOUT;
            case Els.PRLI -> concernsOnlyOtherProtocols(frame) ? null : Kind.PROCESS_LOGIN;
            case Els.PRLO, TPRLO -> concernsOnlyOtherProtocols(frame) ? null : Kind.PROCESS_LOGOUT;
            default -> null;
        };
        return kind == null ? null : new EndingRequest(kind, fromLocal, serial, _ -> true);
    }

    /**
     * Whether it ends a write. An initiator's request ends what it sent before. A target's request also ends what
     * crosses it, since the initiator sent that under the old login.
     */
    boolean covers(boolean initiatorIsLocal, long writeSerial, long unit) {
        if (fromLocal == initiatorIsLocal) return writeSerial < serial && units.test(unit);
        return kind != Kind.TASK_MANAGEMENT;
    }

    boolean isAnsweredBy(FcFrame frame) {
        return kind == Kind.TASK_MANAGEMENT
                ? WriteFrames.is(frame, FcpFields.R_CTL_STATUS) && frame.startsSequence()
                : WriteFrames.isServiceReply(frame);
    }

    /** An answer that cannot be read is no refusal, since the initiator may take it for success. */
    boolean isRefusedBy(FcFrame answer) {
        if (kind == Kind.TASK_MANAGEMENT) return refusesTaskManagement(answer);
        if (answer.command() == Els.LS_RJT) return true;
        int page = kind == Kind.PROCESS_LOGIN ? pageForScsi(answer) : WriteFrames.NOWHERE;
        int code = page == WriteFrames.NOWHERE ? EXECUTED : answer.payloadByte(page + 2) & 0x0F;
        return code > EXECUTED && code != EXECUTED_CONDITIONALLY;
    }

    private static boolean refusesTaskManagement(FcFrame status) {
        if (status.payloadLength() <= SCSI_STATUS) return false;
        if ((status.payloadByte(STATUS_FLAGS) & HAS_RESPONSE_CODE) == 0) return status.payloadByte(SCSI_STATUS) != 0;
        int code = status.payloadLength() > RESPONSE_CODE ? status.payloadByte(RESPONSE_CODE) : 0;
        return code != 0 && code != FUNCTION_SUCCEEDED;
    }

    /** Where PRLI, PRLO or their accept has the page for FCP, or that for all protocols. */
    static int pageForScsi(FcFrame frame) {
        for (int at = FIRST_PAGE; at + SHORTEST_PAGE <= frame.payloadLength(); at += pageLength(frame)) {
            if (frame.payloadByte(at) == 0 || frame.payloadByte(at) == FcHeader.TYPE_FCP) return at;
        }
        return WriteFrames.NOWHERE;
    }

    private static int pageLength(FcFrame frame) {
        return Math.max(SHORTEST_PAGE, frame.payloadByte(1));
    }

    private static boolean concernsOnlyOtherProtocols(FcFrame request) {
        if (!request.endsSequence() || request.payloadLength() < FIRST_PAGE + SHORTEST_PAGE) return false;
        // The pages of TPRLO have another length between gateways, so only its first can be found here.
        if (request.command() == TPRLO && request.payloadLength() > FIRST_PAGE + pageLength(request)) return false;
        return pageForScsi(request) == WriteFrames.NOWHERE;
    }
}
