package ifcp.core.io;

/** Compares readings of a monotonic clock, which may wrap around. */
public final class Nanos {
    private Nanos() {}

    public static long earlier(long one, long other) {
        return one - other < 0 ? one : other;
    }

    public static long later(long one, long other) {
        return one - other < 0 ? other : one;
    }
}
