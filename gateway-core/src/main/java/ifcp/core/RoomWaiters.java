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

    /** Wakes senders in turn while there is room, so that one that fills the queue again goes to the back. */
    public void wake(BooleanSupplier hasRoom) {
        // What a woken sender does may ask for this again, which would nest once for each that waits.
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
