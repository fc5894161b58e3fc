package ifcp.fabric;

import ifcp.core.CommonTransport;

/** The reason code and explanation of a Common Transport reject. */
final class CtRefusal extends Exception {
    static final int INVALID_VERSION = 0x02;
    static final int INVALID_SIZE = 0x04;
    static final int BUSY = 0x05;
    static final int NOT_SUPPORTED = 0x0B;

    static final int ACCESS_DENIED = 0x10;
    static final int UNACCEPTABLE_PORT_ID = 0x11;

    private static final int UNABLE = 0x09;
    private static final long serialVersionUID = 1;

    private final int reason;
    private final int explanation;

    private CtRefusal(int reason, int explanation) {
        super(null, null, false, false);
        this.reason = reason;
        this.explanation = explanation;
    }

    static CtRefusal because(int reason) {
        return new CtRefusal(reason, 0);
    }

    static CtRefusal unable(int explanation) {
        return new CtRefusal(UNABLE, explanation);
    }

    byte[] answering(CommonTransport request) {
        return request.reject(reason, explanation);
    }
}
