package ifcp.time;

import ifcp.core.DiscardReason;
import ifcp.core.FcTimeouts;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Stamps outgoing frames and judges incoming stamps against IP_TOV. Any thread may use it. */
public final class TransitLimit {
    /** Each of two clocks may be off by a tenth of IP_TOV before its time counts as lost. */
    private static final int CLOCK_ERROR_DIVISOR = 5;

    private final TimeBase time;
    private final StaleRun staleRun = new StaleRun();
    /** The shortest R_A_TOV that any device has been told. */
    private volatile long promisedNanos = Long.MAX_VALUE;

    private volatile long limit;
    private volatile long ipTovNanos;
    private volatile boolean needsTime;

    public TransitLimit(TimeBase time, Duration ipTov, WhenUnsynchronized rule) {
        this.time = time;
        configure(ipTov, rule);
    }

    public void configure(Duration ipTov, WhenUnsynchronized rule) {
        ipTovNanos = ipTov.toNanos();
        limit = NtpTime.span(ipTov.toNanos());
        needsTime = rule == WhenUnsynchronized.REFUSE;
    }

    public long stamp() {
        return time.now();
    }

    /** The stamp for a moment on the loops' clock. */
    public long stampAt(long nanos, LongSupplier nanoClock) {
        return time.at(nanos, nanoClock);
    }

    public long ipTovNanos() {
        return ipTovNanos;
    }

    /**
     * The longest time from a frame's arrival at one gateway to its departure from the other. The wait in the first
     * gateway counts as part of IP_TOV, since a frame is stamped with its time of arrival.
     */
    public Duration frameLifetime() {
        return FcTimeouts.LONGEST_STAY.plusNanos(ipTovNanos + ipTovNanos / CLOCK_ERROR_DIVISOR);
    }

    /** The R_A_TOV to tell a device that logs in. No frame outlives it, even if IP_TOV is raised later. */
    public synchronized Duration promiseRaTov() {
        Duration raTov = Collections.max(List.of(FcTimeouts.R_A_TOV, frameLifetime()));
        promisedNanos = Math.min(promisedNanos, raTov.toNanos());
        return raTov;
    }

    /**
     * By how many nanoseconds a received frame's stay must be shortened, so that the frame does not outlive the
     * promised R_A_TOV.
     */
    public long overdraft(long stamp, long now) {
        long allowed = promisedNanos - FcTimeouts.LONGEST_STAY.toNanos() - ipTovNanos / CLOCK_ERROR_DIVISOR;
        if (allowed >= ipTovNanos || stamp == TimeBase.UNSYNCHRONIZED || now == TimeBase.UNSYNCHRONIZED) return 0;
        return Math.max(0, NtpTime.nanosBetween(stamp, now) - allowed);
    }

    /**
     * The apparent age of the last frame, if all recent frames were stale. It is negative if the stamp lay in the
     * future.
     */
    public Optional<Duration> ageOfStaleFrames() {
        return staleRun.lastAge(stamp());
    }

    public boolean allowsSending(long stamp) {
        return stamp != TimeBase.UNSYNCHRONIZED || !needsTime;
    }

    public boolean allowsSessions() {
        return allowsSending(stamp());
    }

    /** Why a frame with this stamp must be discarded at this time, or null. */
    public @Nullable DiscardReason verdict(long stamp, long now) {
        if (now == TimeBase.UNSYNCHRONIZED) return needsTime ? DiscardReason.NO_TIME : null;
        if (stamp == TimeBase.UNSYNCHRONIZED) return needsTime ? DiscardReason.NO_TIME_STAMP : null;
        long inFlight = now - stamp;
        boolean stale = inFlight > limit || inFlight < -limit;
        if (stale) staleRun.extend(stamp, now);
        else staleRun.end();
        return stale ? DiscardReason.STALE : null;
    }
}
