package ifcp.fabric;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One queue's hold on a sender. The sender's other traffic waits too, so a hold never lasts long. */
public final class PushBack {
    private static final Duration LONGEST = Duration.ofMillis(500);

    private final Supplier<Runnable> pause;
    private final Alarm limit;
    private @Nullable Runnable resume;

    public PushBack(LocalPort sender) {
        this(sender.loop(), sender::pause);
    }

    /** The supplier pauses the sender, and returns what lets it go on. */
    public PushBack(Loop loop, Supplier<Runnable> pause) {
        this.pause = pause;
        limit = new Alarm(loop);
    }

    /** Pauses the sender. If the hold is not released in time, it ends by itself and runs the task. */
    public void hold(Runnable gaveUp) {
        if (resume != null) return;
        resume = pause.get();
        limit.set(LONGEST, () -> {
            release();
            gaveUp.run();
        });
    }

    public boolean isHolding() {
        return resume != null;
    }

    public void release() {
        Runnable held = resume;
        resume = null;
        limit.cancel();
        if (held != null) held.run();
    }
}
