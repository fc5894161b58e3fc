package ifcp.core.io;

import java.util.concurrent.atomic.AtomicInteger;

/** Runs a task once {@link #run} has been called a given number of times. Any thread may call it. */
public final class Countdown implements Runnable {
    private final AtomicInteger left;
    private final Runnable task;

    public Countdown(int times, Runnable task) {
        left = new AtomicInteger(times);
        this.task = task;
    }

    @Override
    public void run() {
        if (left.decrementAndGet() == 0) task.run();
    }
}
