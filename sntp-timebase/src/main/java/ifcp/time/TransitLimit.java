package ifcp.time;

import ifcp.core.DiscardReason;
import java.time.Duration;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Stamps outgoing frames and judges incoming stamps against IP_TOV. Any thread may use it. */
public final class TransitLimit {
    private final TimeBase time;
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
        return inFlight > limit || inFlight < -limit ? DiscardReason.STALE : null;
    }
}
