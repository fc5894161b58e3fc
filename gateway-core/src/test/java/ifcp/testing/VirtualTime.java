package ifcp.testing;

import ifcp.core.io.Loop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.TreeSet;

/** A clock and any number of loops that all run on the test's thread, the same way every time. */
public final class VirtualTime {
    private record Task(long due, long order, Runnable action) implements Comparable<Task> {
        @Override
        public int compareTo(Task other) {
            return due != other.due ? Long.compare(due, other.due) : Long.compare(order, other.order);
        }
    }

    private final TreeSet<Task> timers = new TreeSet<>();
    /** Most tasks are due at once, and those need no sorting. */
    private final Queue<Task> immediate = new ArrayDeque<>();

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
                timers.add(task);
                return () -> timers.remove(task);
            }

            @Override
            public void execute(Runnable action) {
                immediate.add(new Task(elapsed, order++, action));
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
        for (int run = 0;
                !immediate.isEmpty() || (!timers.isEmpty() && timers.first().due() <= end);
                run++) {
            if (run > 5_000_000) throw new AssertionError("the loops never come to rest");
            boolean timerIsFirst =
                    immediate.isEmpty() || (!timers.isEmpty() && timers.first().compareTo(immediate.element()) < 0);
            Task task = timerIsFirst ? timers.removeFirst() : immediate.remove();
            elapsed = Math.max(elapsed, task.due());
            task.action().run();
        }
        elapsed = end;
    }
}
