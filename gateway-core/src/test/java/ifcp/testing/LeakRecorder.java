package ifcp.testing;

import io.netty.util.ResourceLeakDetector;
import io.netty.util.ResourceLeakTracker;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Netty's leak detector, made to list unreleased buffers at once, without waiting for the collector. */
public final class LeakRecorder<T> extends ResourceLeakDetector<T> {
    /** It holds on to each buffer, so that Netty cannot report again what a test has already been told. */
    private record Open<T>(ResourceLeakTracker<T> tracker, T resource) {
        String take() {
            String origin = tracker.toString();
            tracker.close(resource);
            return origin;
        }
    }

    private static final Map<ResourceLeakTracker<?>, Open<?>> OPEN = new ConcurrentHashMap<>();

    public LeakRecorder(Class<?> type, int samplingInterval) {
        super(type, samplingInterval);
    }

    /** Netty looks for this constructor too. */
    public LeakRecorder(Class<?> type, int samplingInterval, long unused) {
        this(type, samplingInterval);
    }

    public static List<String> takeUnreleased() {
        // Netty keeps a few constants in buffers that it never releases.
        List<String> unreleased = OPEN.values().stream()
                .map(Open::take)
                .filter(origin -> !origin.contains("<clinit>"))
                .toList();
        OPEN.clear();
        return unreleased;
    }

    @Override
    public ResourceLeakTracker<T> track(T resource) {
        ResourceLeakTracker<T> tracker = super.track(resource);
        OPEN.put(tracker, new Open<>(tracker, resource));
        return new ResourceLeakTracker<>() {
            @Override
            public void record() {}

            @Override
            public void record(Object hint) {}

            @Override
            public boolean close(T tracked) {
                // One that has been listed is closed already.
                return OPEN.remove(tracker) == null || tracker.close(tracked);
            }
        };
    }
}
