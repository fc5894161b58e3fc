package ifcp.testing;

import io.netty.util.ResourceLeakDetector;
import io.netty.util.ResourceLeakTracker;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Netty's leak detector, made to list unreleased buffers at once, without waiting for the collector. */
public final class LeakRecorder<T> extends ResourceLeakDetector<T> {
    private static final Set<ResourceLeakTracker<?>> OPEN = ConcurrentHashMap.newKeySet();

    public LeakRecorder(Class<?> type, int samplingInterval) {
        super(type, samplingInterval);
    }

    /** Netty looks for this constructor too. */
    public LeakRecorder(Class<?> type, int samplingInterval, long unused) {
        this(type, samplingInterval);
    }

    public static List<String> takeUnreleased() {
        // Netty keeps a few constants in buffers that it never releases.
        List<String> unreleased = OPEN.stream()
                .map(Object::toString)
                .filter(origin -> !origin.contains("<clinit>"))
                .toList();
        OPEN.clear();
        return unreleased;
    }

    @Override
    public ResourceLeakTracker<T> track(T resource) {
        ResourceLeakTracker<T> tracker = super.track(resource);
        OPEN.add(tracker);
        return new ResourceLeakTracker<>() {
            @Override
            public void record() {}

            @Override
            public void record(Object hint) {}

            @Override
            public boolean close(T tracked) {
                OPEN.remove(tracker);
                return tracker.close(tracked);
            }
        };
    }
}
