package ifcp.core;

import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLongArray;

/** One gateway's count of dropped frames, by reason. Any thread may use it. */
public final class Discards {
    private final AtomicLongArray counts = new AtomicLongArray(DiscardReason.values().length);

    public void count(DiscardReason reason) {
        count(reason, 1);
    }

    @SuppressWarnings("EnumOrdinal") // an index that never leaves this class
    public void count(DiscardReason reason, long frames) {
        counts.addAndGet(reason.ordinal(), frames);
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
