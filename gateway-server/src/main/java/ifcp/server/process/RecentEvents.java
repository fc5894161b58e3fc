package ifcp.server.process;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import ifcp.core.Text;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** The last lines of the process's log, whatever level is written out. */
public final class RecentEvents extends AppenderBase<ILoggingEvent> {
    private static final int KEPT = 500;

    public record Event(Instant time, Logging.Level level, String message) {}

    private final Deque<Event> events = new ArrayDeque<>();

    private RecentEvents() {}

    public static RecentEvents collect(Resources resources) {
        RecentEvents events = new RecentEvents();
        ch.qos.logback.classic.Logger product = Logging.context().getLogger("ifcp");
        events.setContext(Logging.context());
        events.start();
        product.addAppender(events);
        resources.onClose(() -> product.detachAppender(events));
        return events;
    }

    @Override
    protected synchronized void append(ILoggingEvent event) {
        if (events.size() == KEPT) events.removeLast();
        events.addFirst(
                new Event(event.getInstant(), Logging.Level.of(event), Text.printable(event.getFormattedMessage())));
    }

    public synchronized List<Event> latestFirst() {
        return List.copyOf(events);
    }
}
