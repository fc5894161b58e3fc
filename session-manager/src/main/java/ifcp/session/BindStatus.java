package ifcp.session;

import ifcp.core.RejectReason;
import java.util.stream.Stream;

/** The status of a CBIND response, and the LS_RJT that a failure gives the PLOGI (RFC 4172 table 8). */
enum BindStatus {
    SUCCESS(0, "success", RejectReason.UNABLE),
    UNSPECIFIED(16, "no reason given", RejectReason.UNABLE),
    NO_SUCH_DEVICE(17, "no such device, or the ports share no zone", RejectReason.INVALID_PORT_NAME),
    ALREADY_EXISTS(18, "the session already exists", RejectReason.UNABLE),
    NO_RESOURCES(19, "lack of resources", RejectReason.NO_RESOURCES),
    WRONG_MODE(20, "the gateways are in different address modes", RejectReason.UNABLE),
    WRONG_VERSION(21, "wrong iFCP version", RejectReason.UNABLE),
    NOT_SYNCHRONIZED(22, "the gateway's time is not synchronized", RejectReason.UNABLE);

    private final int code;
    private final String meaning;
    private final RejectReason rejectReason;

    BindStatus(int code, String meaning, RejectReason rejectReason) {
        this.code = code;
        this.meaning = meaning;
        this.rejectReason = rejectReason;
    }

    static BindStatus of(int code) {
        return Stream.of(values())
                .filter(status -> status.code == code)
                .findFirst()
                .orElse(UNSPECIFIED);
    }

    int code() {
        return code;
    }

    String meaning() {
        return meaning;
    }

    /** How our attempt ends when the peer answers with this status. */
    Ending asRefusal() {
        EndReason reason = switch (this) {
            case WRONG_MODE -> EndReason.ADDRESS_MODE;
            case NOT_SYNCHRONIZED -> EndReason.PEER_NO_TIME;
            default -> EndReason.REFUSED;
        };
        return reason.because("the peer refused: " + meaning);
    }

    /** How our attempt ends when we ourselves find this fault in the peer's answer. */
    Ending asOwnVerdict() {
        return (this == NOT_SYNCHRONIZED ? EndReason.NO_TIME : asRefusal().reason()).because(meaning);
    }

    RejectReason rejectReason() {
        return rejectReason;
    }
}
