package ifcp.fabric;

import ifcp.core.io.Alarm;
import ifcp.port.VirtualLink;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One queue's hold on a device. The device's other traffic waits too, so a hold never lasts long. */
public final class PushBack {
    private static final Duration LONGEST = Duration.ofMillis(500);

    private final LocalPort sender;
    private final Alarm limit;
    private @Nullable Runnable resume;

    public PushBack(LocalPort sender) {
        this.sender = sender;
        limit = new Alarm(sender.loop());
    }

    /** If it is not released in time, it releases itself and runs the task. */
    public void hold(Runnable gaveUp) {
        if (resume != null) return;
        resume = sender.link() instanceof VirtualLink device ? device.pause() : () -> {};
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
