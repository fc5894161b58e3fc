package ifcp.core.io;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

/** Delays that double up to a limit. */
public final class BackOff {
    private final Duration first;
    private final Duration longest;
    private Duration next;

    public BackOff(Duration first, Duration longest) {
        this.first = first;
        this.longest = longest;
        next = first;
    }

    public Duration next() {
        Duration delay = next;
        next = Collections.min(List.of(next.multipliedBy(2), longest));
        return delay;
    }

    public void reset() {
        next = first;
    }
}
