package ifcp.core;

/** The reason code and explanation of an LS_RJT. */
public enum RejectReason {
    BAD_PAYLOAD_LENGTH(0x03, 0x2D),
    BAD_SERVICE_PARAMETERS(0x03, 0x0F),
    BUSY(0x05, 0x00),
    UNTRANSLATABLE_ADDRESS(0x07, 0x1F),
    UNABLE(0x09, 0x00),
    INVALID_PORT_NAME(0x09, 0x0D),
    LOGIN_REQUIRED(0x09, 0x1E),
    INVALID_PORT_ID(0x09, 0x1F),
    NO_RESOURCES(0x09, 0x29),
    NOT_SUPPORTED(0x0B, 0x00);

    private final int code;
    private final int explanation;

    RejectReason(int code, int explanation) {
        this.code = code;
        this.explanation = explanation;
    }

    int word() {
        return code << 16 | explanation << 8;
    }
}
