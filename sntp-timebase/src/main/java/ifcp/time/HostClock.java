package ifcp.time;

import java.time.Duration;
import java.time.InstantSource;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** A time base that trusts a clock. It reads that at most once a millisecond for frames, not for each of them. */
final class HostClock implements TimeBase {
    private static final long REREAD_AFTER = Duration.ofMillis(1).toNanos();

    private final InstantSource clock;
    private volatile SntpAnswer.@Nullable Time last;

    HostClock(InstantSource clock) {
        this.clock = clock;
    }

    @Override
    public long now() {
        return NtpTime.of(clock.instant());
    }

    @Override
    public long at(long nanos, LongSupplier nanoClock) {
        SntpAnswer.Time reading = last;
        if (reading == null || nanos - reading.atNanos() > REREAD_AFTER) {
            reading = new SntpAnswer.Time(now(), nanoClock.getAsLong());
            last = reading;
        }
        return NtpTime.plus(reading.time(), nanos - reading.atNanos());
    }
}
