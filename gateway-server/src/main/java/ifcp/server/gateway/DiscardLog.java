package ifcp.server.gateway;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.time.Duration;
import java.util.Map;
import java.util.StringJoiner;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reports dropped frames in one line every ten seconds, however many there are. */
final class DiscardLog {
    private static final Logger LOG = LoggerFactory.getLogger(DiscardLog.class);
    private static final Duration INTERVAL = Duration.ofSeconds(10);

    private final Discards discards;
    private final Alarm alarm;
    private Map<DiscardReason, Long> reported = Map.of();

    DiscardLog(Loop loop, Discards discards) {
        this.discards = discards;
        alarm = new Alarm(loop);
    }

    void start() {
        alarm.repeat(INTERVAL, this::report);
    }

    void stop() {
        if (alarm.isSet()) report();
        alarm.cancel();
    }

    private void report() {
        Map<DiscardReason, Long> totals = discards.snapshot();
        StringJoiner line = new StringJoiner(", ");
        totals.forEach((reason, total) -> {
            long recent = total - reported.getOrDefault(reason, 0L);
            if (recent > 0) line.add(reason.label() + " " + recent + " (" + total + " in all)");
        });
        reported = totals;
        if (line.length() > 0) LOG.warn("Frames discarded: {}", line);
    }
}
