package ifcp.time;

import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A time base that trusts a clock. For time stamps it reads the clock at most once a millisecond, not once per frame.
 */
final class HostClock implements TimeBase {
    private static final Logger LOG = LoggerFactory.getLogger(HostClock.class);
    private static final long REREAD_AFTER = Duration.ofMillis(1).toNanos();

    private final InstantSource clock;
    private final AtomicReference<SntpAnswer.@Nullable Time> last = new AtomicReference<>();

    HostClock(InstantSource clock) {
        this.clock = clock;
    }

    @Override
    public long now() {
        return NtpTime.of(clock.instant());
    }

    @Override
    public long at(long nanos, LongSupplier nanoClock) {
        SntpAnswer.Time previous = last.get();
        if (previous != null && nanos - previous.atNanos() <= REREAD_AFTER) return previous.at(nanos);
        long before = nanoClock.getAsLong();
        long time = now();
        long after = nanoClock.getAsLong();
        // The time between the two monotonic readings counts as error, so that a delayed thread does not see a clock
        // step.
        SntpAnswer.Time reading = new SntpAnswer.Time(time, after, after - before);
        if (last.compareAndSet(previous, reading) && previous != null) logAnyStep(previous, reading);
        return reading.at(nanos);
    }

    private static void logAnyStep(SntpAnswer.Time previous, SntpAnswer.Time reading) {
        long step = reading.nanosAheadOf(previous);
        if (Math.abs(step) <= NtpTime.LEAST_JUMP_NANOS + previous.errorNanos() + reading.errorNanos()) return;
        LOG.warn(
                "The host's clock has stepped, and is {} where it was. Time stamps follow it, because of time.trustHostClock",
                NtpTime.aheadOrBehind(step));
    }
}
