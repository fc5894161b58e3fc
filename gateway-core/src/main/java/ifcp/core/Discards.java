package ifcp.core;

import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/** Counts dropped frames by reason: of a gateway, or of one part of it. Any thread may use it. */
public final class Discards {
    private final AtomicLongArray counts = new AtomicLongArray(DiscardReason.values().length);
    private final @Nullable Discards whole;

    public Discards() {
        this(null);
    }

    private Discards(@Nullable Discards whole) {
        this.whole = whole;
    }

    /** New counters for a port or a session. Whatever they count is also added to this object. */
    public Discards newPart() {
        return new Discards(this);
    }

    public void count(DiscardReason reason) {
        count(reason, 1);
    }

    @SuppressWarnings("EnumOrdinal") // an index that never leaves this class
    public void count(DiscardReason reason, long frames) {
        counts.addAndGet(reason.ordinal(), frames);
        if (whole != null) whole.count(reason, frames);
    }

    /** The counts that are not zero. */
    public Map<DiscardReason, Long> snapshot() {
        Map<DiscardReason, Long> snapshot = new EnumMap<>(DiscardReason.class);
        DiscardReason[] reasons = DiscardReason.values();
        for (int i = 0; i < reasons.length; i++) {
            if (counts.get(i) != 0) snapshot.put(reasons[i], counts.get(i));
        }
        return snapshot;
    }
}
