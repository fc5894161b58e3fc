package ifcp.core;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.BooleanSupplier;

/** The tasks given to {@link BoundedSink#whenRoom}: at most one for each paused sender. */
public final class RoomWaiters {
    private final Queue<Runnable> tasks = new ArrayDeque<>();
    private boolean waking;

    public void add(Runnable task) {
        tasks.add(task);
    }

    public boolean isEmpty() {
        return tasks.isEmpty();
    }

    /** Wakes senders in turn while there is room. A sender that fills the queue again goes to the back of the line. */
    public void wake(BooleanSupplier hasRoom) {
        // A woken sender may cause another call of this method. Without the guard, calls would nest once per waiter.
        if (waking) return;
        waking = true;
        try {
            for (int waiting = tasks.size(); waiting > 0 && !tasks.isEmpty() && hasRoom.getAsBoolean(); waiting--) {
                tasks.remove().run();
            }
        } finally {
            waking = false;
        }
    }
}
