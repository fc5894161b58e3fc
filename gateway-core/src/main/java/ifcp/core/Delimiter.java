package ifcp.core;

/** The start and end of frame codes of RFC 3643, which FCoE uses too. */
public final class Delimiter {
    public static final int SOF_F = 0x28;
    public static final int SOF_I2 = 0x2D;
    public static final int SOF_N2 = 0x35;
    public static final int SOF_I3 = 0x2E;
    public static final int SOF_N3 = 0x36;
    public static final int EOF_N = 0x41;
    public static final int EOF_T = 0x42;

    private Delimiter() {}

    /** Whether iFCP carries a frame with these delimiters: class 2 or 3, with a normal end. */
    public static boolean areCarried(int sof, int eof) {
        return (sof == SOF_I3 || sof == SOF_N3 || sof == SOF_I2 || sof == SOF_N2) && (eof == EOF_N || eof == EOF_T);
    }

    /** Whether RFC 3643 defines both codes. Unlike iFCP, it allows classes F and 4, and invalid and aborted frames. */
    static boolean areLegal(int sof, int eof) {
        boolean starts = switch (sof) {
            case SOF_F, SOF_I2, SOF_N2, SOF_I3, SOF_N3, 0x29, 0x31, 0x39 -> true;
            default -> false;
        };
        return switch (eof) {
            case EOF_N, EOF_T, 0x49, 0x50, 0x46, 0x4E, 0x44, 0x4F -> starts;
            default -> false;
        };
    }
}
