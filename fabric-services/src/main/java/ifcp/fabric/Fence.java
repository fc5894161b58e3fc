package ifcp.fabric;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * A fence is raised while frames that a port sent under an ended login may still arrive. Until the fence is lifted, the
 * port is not told that the login has ended.
 */
final class Fence {
    private final Loop loop;
    private final Alarm expiry;
    private final Queue<Runnable> waiting = new ArrayDeque<>(0);
    private long standsUntil;
    private int raisings;

    Fence(Loop loop) {
        this.loop = loop;
        expiry = new Alarm(loop);
    }

    /** Returns a task that lifts the fence early. The task does nothing if the fence has been raised again since. */
    Runnable raise(Duration atMost) {
        long until = loop.nanoTime() + atMost.toNanos();
        if (!stands() || until - standsUntil > 0) {
            standsUntil = until;
            expiry.set(atMost, this::lift);
        }
        int mine = ++raisings;
        return () -> {
            if (mine == raisings) lift();
        };
    }

    boolean stands() {
        return expiry.isSet();
    }

    void lift() {
        expiry.cancel();
        while (!stands() && !waiting.isEmpty()) waiting.remove().run();
    }

    void whenLifted(Runnable task) {
        if (stands()) waiting.add(task);
        else task.run();
    }
}
