package ifcp.core;

/** The start and end of frame codes of RFC 3643, which FCoE uses too. */
public final class Delimiter {
    public static final int SOF_I2 = 0x2D;
    public static final int SOF_N2 = 0x35;
    public static final int SOF_I3 = 0x2E;
    public static final int SOF_N3 = 0x36;
    public static final int EOF_N = 0x41;
    public static final int EOF_T = 0x42;

    private Delimiter() {}

    /** Whether iFCP carries a frame so delimited: classes 2 and 3, ended normally. */
    static boolean areCarried(int sof, int eof) {
        return (sof == SOF_I3 || sof == SOF_N3 || sof == SOF_I2 || sof == SOF_N2) && (eof == EOF_N || eof == EOF_T);
    }
}
