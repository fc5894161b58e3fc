package ifcp.server.protection;

import ifcp.security.Ending;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Warns of each certificate in use during its last 30 days: daily, and hourly on its last day. */
final class ExpiryWatch {
    private static final Logger LOG = LoggerFactory.getLogger(ExpiryWatch.class);
    private static final Duration NOTICE = Duration.ofDays(30);
    private static final Duration DAY = Duration.ofDays(1);
    private static final Duration HOUR = Duration.ofHours(1);

    private final Supplier<List<Ending>> endings;
    private final InstantSource clock;
    private final Map<Ending, Instant> lastWarned = new HashMap<>();

    ExpiryWatch(Supplier<List<Ending>> endings, InstantSource clock) {
        this.endings = endings;
        this.clock = clock;
    }

    static boolean isNear(Ending ending, Instant now) {
        return now.plus(NOTICE).isAfter(ending.at());
    }

    Stream<String> warnings() {
        return near(clock.instant()).map(Ending::warning);
    }

    /** Logs the warnings that are due. */
    synchronized void warn() {
        Instant now = clock.instant();
        lastWarned.entrySet().removeIf(last -> {
            Duration pause = now.plus(DAY).isAfter(last.getKey().at()) ? HOUR : DAY;
            return !now.isBefore(last.getValue().plus(pause));
        });
        near(now).forEach(ending -> {
            if (lastWarned.putIfAbsent(ending, now) == null) LOG.warn("{}", ending.warning());
        });
    }

    private Stream<Ending> near(Instant now) {
        return endings.get().stream().filter(ending -> isNear(ending, now));
    }
}
