package ifcp.core.io;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A timer that holds one task at a time. Use it only on its loop. */
public final class Alarm {
    private final Loop loop;
    private @Nullable Runnable cancellation;

    public Alarm(Loop loop) {
        this.loop = loop;
    }

    /** Replaces whatever was set. */
    public void set(Duration delay, Runnable task) {
        cancel();
        cancellation = loop.schedule(delay, () -> {
            cancellation = null;
            task.run();
        });
    }

    /** Runs the task at this interval until the alarm is cancelled or set again. */
    public void repeat(Duration interval, Runnable task) {
        set(interval, () -> {
            repeat(interval, task);
            task.run();
        });
    }

    public boolean isSet() {
        return cancellation != null;
    }

    public void cancel() {
        if (cancellation != null) cancellation.run();
        cancellation = null;
    }
}
