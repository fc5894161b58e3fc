package ifcp.core.io;

import java.time.Duration;
import java.util.concurrent.Executor;

/** A thread that owns some state, with its clock. Tasks from one thread run in the order given. */
public interface Loop extends Executor {
    /** Monotonic time. Compare values by subtraction. */
    long nanoTime();

    /** Runs the task after the delay, and returns what cancels it. */
    Runnable schedule(Duration delay, Runnable task);

    /** Like {@link #execute}, but returns false if the loop has stopped, and so will never run the task. */
    default boolean tryExecute(Runnable task) {
        execute(task);
        return true;
    }

    /**
     * Registers a task that releases what the loop still holds when it stops, and returns what cancels the task. The
     * task runs after the loop's last task, possibly on another thread. Call this method on the loop.
     */
    default Runnable whenStopped(Runnable cleanUp) {
        return () -> {};
    }
}
