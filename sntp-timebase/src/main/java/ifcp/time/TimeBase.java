package ifcp.time;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;

/** The fabric's time. Any thread may read it. */
@FunctionalInterface
public interface TimeBase {
    long UNSYNCHRONIZED = 0;

    /** Seconds since 1900 in the upper half and their fraction in the lower, or {@link #UNSYNCHRONIZED}. */
    long now();

    /** Why there is no time, in words for an operator. */
    default String problem() {
        return "there is no time source";
    }

    /** Takes new settings, on the control loop. A base that has no servers ignores them. */
    default void configure(List<InetSocketAddress> servers, Duration ipTov) {}

    /** Trusts a clock that something else keeps right. */
    static TimeBase trusting(InstantSource clock) {
        return () -> NtpTime.ofUnixMillis(clock.millis());
    }
}
