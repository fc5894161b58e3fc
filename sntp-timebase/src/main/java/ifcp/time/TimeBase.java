package ifcp.time;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;

/** The fabric's time. Any thread may read it. */
@FunctionalInterface
public interface TimeBase {
    long UNSYNCHRONIZED = 0;

    /** Seconds since 1900 in the upper half and their fraction in the lower, or {@link #UNSYNCHRONIZED}. */
    long now();

    /** The fabric's time at the moment when the loops' monotonic clock read {@code nanos}. */
    default long at(long nanos, LongSupplier nanoClock) {
        long now = now();
        return now == UNSYNCHRONIZED ? now : NtpTime.plus(now, nanos - nanoClock.getAsLong());
    }

    /** The server whose answer was believed last, and how long ago. */
    record Source(InetSocketAddress server, Duration age) {}

    /** Empty for a base that has no servers, or has heard from none. */
    default Optional<Source> source() {
        return Optional.empty();
    }

    /** Why there is no time, in words for an operator. */
    default String problem() {
        return "there is no time source";
    }

    /** Takes new settings, on the control loop. A base that has no servers ignores them. */
    default void configure(List<InetSocketAddress> servers, Duration ipTov) {}

    /** Trusts a clock that something else keeps right. */
    static TimeBase trusting(InstantSource clock) {
        return new HostClock(clock);
    }

    static long nanosBetween(long from, long to) {
        return NtpTime.nanosBetween(from, to);
    }
}
