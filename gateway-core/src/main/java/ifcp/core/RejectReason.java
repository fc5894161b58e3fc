package ifcp.core;

import java.util.Locale;
import java.util.stream.Stream;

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

    /** The codes of an LS_RJT, and their meaning if it is one of these. */
    public static String describe(FcFrame reject) {
        int given = reject.payloadLength() < 8 ? 0 : reject.payloadWord(4) & 0xFFFF00;
        return "reason %02x, explanation %02x".formatted(given >> 16, given >> 8 & 0xFF)
                + Stream.of(values())
                        .filter(known -> known.word() == given)
                        .map(known ->
                                " (" + known.name().toLowerCase(Locale.ROOT).replace('_', ' ') + ")")
                        .findFirst()
                        .orElse("");
    }

    int word() {
        return code << 16 | explanation << 8;
    }
}
