package ifcp.isns.server;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.isns.codec.Request;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Sends status inquiries to one portal, and reports when it has been silent for two intervals (RFC 4171 section 6.3.4). */
final class PortalWatch {
    private static final int TRIES_PER_INTERVAL = 3;

    interface Owner {
        Request inquiry();

        void onAnswer();

        /** Called again after each further interval, until the watch is stopped. */
        void onSilent();
    }

    private final Duration interval;
    private final Callbacks.Way way;
    private final Owner owner;
    private final Alarm nextInquiry;
    private final Alarm deadline;
    private final List<Callbacks.Line> lines = new ArrayList<>();
    /** Counts up whenever the inquiries under way become needless. */
    private int round;

    PortalWatch(Loop loop, Duration interval, Callbacks.Way way, Owner owner) {
        this.interval = interval;
        this.way = way;
        this.owner = owner;
        nextInquiry = new Alarm(loop);
        deadline = new Alarm(loop);
        restart();
    }

    Duration interval() {
        return interval;
    }

    /** The portal has shown in some other way that it is there. */
    void postponeDeadline() {
        deadline.set(interval.multipliedBy(2), () -> {
            deadline.repeat(interval, owner::onSilent);
            owner.onSilent();
        });
    }

    void stop() {
        round++;
        nextInquiry.cancel();
        deadline.cancel();
        lines.forEach(Callbacks.Line::release);
        lines.clear();
    }

    private void restart() {
        stop();
        postponeDeadline();
        nextInquiry.set(interval, this::inquire);
    }

    private void inquire() {
        nextInquiry.set(interval.dividedBy(TRIES_PER_INTERVAL), this::inquire);
        lines.removeIf(line -> !line.connection().isOpen());
        int asked = round;
        way.open(
                line -> {
                    if (asked != round) {
                        line.release();
                        return;
                    }
                    lines.add(line);
                    line.connection().request(owner.inquiry(), _ -> {
                        if (asked != round) return;
                        restart();
                        owner.onAnswer();
                    });
                },
                _ -> {});
    }
}
