package ifcp.server.process;

/** What the program exits with, other than 0. */
public final class ExitStatus {
    public static final int FAILED = 1;
    public static final int WRONG_INPUT = 2;
    /** The server answered, and reported a problem. */
    public static final int UNWELL = 3;

    private ExitStatus() {}
}
