package ifcp.core.io;

import java.time.Duration;
import java.util.concurrent.Executor;

/** A thread that owns some state, with its clock. Tasks from one thread run in the order given. */
public interface Loop extends Executor {
    /** Monotonic time. Compare values by subtraction. */
    long nanoTime();

    /** Runs the task after the delay, and returns what cancels it. */
    Runnable schedule(Duration delay, Runnable task);
}
