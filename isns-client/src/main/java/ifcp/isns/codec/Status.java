package ifcp.isns.codec;

/** The status codes of RFC 4171 section 5.4 that we send or act on. */
public final class Status {
    public static final int SUCCESS = 0;
    public static final int FORMAT_ERROR = 2;
    public static final int INVALID_REGISTRATION = 3;
    public static final int INVALID_QUERY = 5;
    public static final int SOURCE_UNKNOWN = 6;
    public static final int SOURCE_ABSENT = 7;
    public static final int SOURCE_UNAUTHORIZED = 8;
    public static final int NO_SUCH_ENTRY = 9;
    public static final int VERSION_NOT_SUPPORTED = 10;
    public static final int INTERNAL_ERROR = 11;
    public static final int BUSY = 12;
    public static final int FUNCTION_NOT_SUPPORTED = 15;
    public static final int SCN_EVENT_REJECTED = 16;
    public static final int SCN_REGISTRATION_REJECTED = 17;
    public static final int ATTRIBUTE_NOT_IMPLEMENTED = 18;
    public static final int DOMAIN_NOT_AVAILABLE = 19;
    public static final int DOMAIN_NOT_ALLOCATED = 20;
    public static final int INVALID_DEREGISTRATION = 22;

    private Status() {}

    public static String describe(int status) {
        String meaning = switch (status) {
            case FORMAT_ERROR -> " (message format error)";
            case INVALID_REGISTRATION -> " (invalid registration; another gateway may hold the name or portal)";
            case SOURCE_UNKNOWN -> " (source unknown)";
            case SOURCE_UNAUTHORIZED -> " (source unauthorized; the server's log says why)";
            case DOMAIN_NOT_AVAILABLE -> " (no domain ID is free)";
            case INTERNAL_ERROR -> " (internal error; see the server's log)";
            case BUSY -> " (busy or full)";
            case FUNCTION_NOT_SUPPORTED, ATTRIBUTE_NOT_IMPLEMENTED -> " (not implemented)";
            default -> "";
        };
        return "status " + status + meaning;
    }
}
