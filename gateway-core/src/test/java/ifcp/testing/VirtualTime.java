package ifcp.testing;

import ifcp.core.io.Loop;
import java.time.Duration;
import java.util.Comparator;
import java.util.TreeSet;

/** A clock and any number of loops that all run on the test's thread, the same way every time. */
public final class VirtualTime {
    private record Task(long due, long order, Runnable action) {}

    private final TreeSet<Task> tasks =
            new TreeSet<>(Comparator.comparingLong(Task::due).thenComparingLong(Task::order));
    private long elapsed;
    private long order;

    public Loop newLoop() {
        return new Loop() {
            @Override
            public long nanoTime() {
                return VirtualTime.this.nanoTime();
            }

            @Override
            public Runnable schedule(Duration delay, Runnable action) {
                Task task = new Task(elapsed + delay.toNanos(), order++, action);
                tasks.add(task);
                return () -> tasks.remove(task);
            }

            @Override
            public void execute(Runnable action) {
                schedule(Duration.ZERO, action);
            }
        };
    }

    /** Overflows after three seconds, to catch deadlines that are not compared by subtraction. */
    public long nanoTime() {
        return Long.MAX_VALUE - 3_000_000_000L + elapsed;
    }

    public Duration elapsed() {
        return Duration.ofNanos(elapsed);
    }

    /** Runs everything that is due now. */
    public void settle() {
        advance(Duration.ZERO);
    }

    public void advanceSeconds(long seconds) {
        advance(Duration.ofSeconds(seconds));
    }

    public void advanceMillis(long millis) {
        advance(Duration.ofMillis(millis));
    }

    public void advance(Duration duration) {
        long end = elapsed + duration.toNanos();
        for (int run = 0; !tasks.isEmpty() && tasks.first().due() <= end; run++) {
            if (run > 5_000_000) throw new AssertionError("the loops never come to rest");
            Task task = tasks.removeFirst();
            elapsed = Math.max(elapsed, task.due());
            task.action().run();
        }
        elapsed = end;
    }
}
