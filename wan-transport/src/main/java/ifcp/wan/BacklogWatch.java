package ifcp.wan;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * Polls how far one loop's connections to a peer have drained, because the kernel does not report acknowledgements by
 * itself.
 */
final class BacklogWatch {
    private static final Duration AT_LEISURE = Duration.ofMillis(100);

    private final Loop loop;
    private final PeerBacklog peer;
    private final Alarm next;
    private final List<SendFlow> busy = new ArrayList<>();
    private Duration delay = AT_LEISURE;

    BacklogWatch(Loop loop, PeerBacklog peer) {
        this.loop = loop;
        this.peer = peer;
        next = new Alarm(loop);
    }

    void add(SendFlow flow) {
        busy.add(flow);
        if (!next.isSet()) lookAfter(AT_LEISURE);
    }

    /** Senders may be paused for bytes that have long been acknowledged. */
    void hurry() {
        if (delay.equals(AT_LEISURE)) lookAfter(Throttle.FIRST_CHECK);
    }

    private void lookAfter(Duration wait) {
        delay = wait;
        next.set(wait, this::look);
    }

    private void look() {
        long now = loop.nanoTime();
        // A poll can let a sender resume, which may add flows to the busy set. So iterate over a copy.
        List<SendFlow> due = List.copyOf(busy);
        busy.clear();
        for (SendFlow flow : due) {
            if (flow.inspect(now)) busy.add(flow);
        }
        peer.update(0, now);
        if (!busy.isEmpty()) lookAfter(peer.isCrowded() ? Throttle.nextCheck(delay) : AT_LEISURE);
        else delay = AT_LEISURE;
    }
}
