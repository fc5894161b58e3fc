package ifcp.wan;

/** The memory that a gateway may promise its peers for writes that wait for a target. Any thread may use it. */
final class HoldBudget {
    private static final int LARGEST_WINDOW = 64 << 20;

    private long free = 256 << 20;

    /**
     * Returns a session's window, grown by {@code more}. It stays as it is if the result would exceed the largest
     * window or the free budget.
     */
    synchronized int grow(int window, int more) {
        if (window + more > Math.min(LARGEST_WINDOW, free)) return window;
        free -= more;
        return window + more;
    }

    synchronized void release(int window) {
        free += window;
    }
}
