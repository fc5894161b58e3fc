package ifcp.wan;

import ifcp.core.Tally;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A histogram of how long received frames were under way. One loop writes it; any thread reads. */
public final class TransitTimes {
    private static final long[] BOUNDS = LongStream.of(
                    100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000, 3_000_000)
            .map(TimeUnit.MICROSECONDS::toNanos)
            .toArray();
    private static final int BUCKETS = BOUNDS.length + 1;
    private static final int SUM = BUCKETS;

    /** There is one count for each bound, and a last one for what exceeds them all. */
    public record Totals(List<Long> counts, double sumSeconds) {
        public static List<Double> boundsInSeconds() {
            return LongStream.of(BOUNDS).mapToObj(nanos -> nanos / 1e9).toList();
        }

        public Totals plus(Totals other) {
            return new Totals(
                    IntStream.range(0, BUCKETS)
                            .mapToObj(bucket -> counts.get(bucket) + other.counts.get(bucket))
                            .toList(),
                    sumSeconds + other.sumSeconds);
        }

        public long count() {
            return counts.stream().mapToLong(Long::longValue).sum();
        }
    }

    private final Tally tally = new Tally(BUCKETS + 1);

    /** A negative time is the clocks' error, and counts as none. */
    public void add(long nanos) {
        int bucket = 0;
        while (bucket < BOUNDS.length && nanos > BOUNDS[bucket]) bucket++;
        tally.add(bucket, 1);
        // In nanoseconds, a busy long link would overflow the sum within a day.
        tally.add(SUM, Math.max(0, nanos) / 1000);
    }

    public static Totals sum(List<TransitTimes> parts) {
        IntFunction<Long> total = counter ->
                parts.stream().mapToLong(part -> part.tally.get(counter)).sum();
        return new Totals(IntStream.range(0, BUCKETS).mapToObj(total).toList(), total.apply(SUM) / 1e6);
    }
}
