package ifcp.time;

import java.time.InstantSource;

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

    /** Trusts a clock that something else keeps right. */
    static TimeBase trusting(InstantSource clock) {
        return () -> NtpTime.ofUnixMillis(clock.millis());
    }
}
