package ifcp.port.dcb;

import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the DCB state of cards up to date, and logs each change. Reading can block, so it has a thread of its own. */
public final class DcbWatch implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(DcbWatch.class);
    private static final long PERIOD_SECONDS = 5;

    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().name("dcb").daemon().factory());

    /**
     * Makes the first reading itself, so do not call it on an event loop.
     *
     * @param priority that of the port's FCoE frames
     * @return the latest report. Any thread may ask, and never waits
     */
    public Supplier<DcbReport> watch(String interfaceName, int priority) {
        Card card =
                new Card(() -> new DcbReport(interfaceName, priority, DcbQuery.read(interfaceName, Netlink::exchange)));
        var _ = thread.scheduleWithFixedDelay(card::refresh, PERIOD_SECONDS, PERIOD_SECONDS, TimeUnit.SECONDS);
        return card::latest;
    }

    @Override
    public void close() {
        thread.shutdown();
    }

    static final class Card {
        private final Supplier<DcbReport> reader;
        private volatile DcbReport latest;

        Card(Supplier<DcbReport> reader) {
            this.reader = reader;
            latest = reader.get();
            log(latest);
        }

        DcbReport latest() {
            return latest;
        }

        void refresh() {
            DcbReport now = reader.get();
            if (!now.equals(latest)) log(now);
            latest = now;
        }

        private static void log(DcbReport report) {
            Optional<String> problem = report.problem();
            if (problem.isPresent()) LOG.warn("{}", problem.get());
            else LOG.info("DCB on {}: {}", report.interfaceName(), report.summary());
        }
    }
}
