package ifcp.testing;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.Appender;
import ch.qos.logback.core.read.CyclicBufferAppender;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.TestPlan;
import org.slf4j.LoggerFactory;

/**
 * Many tests provoke errors. Those are printed only if the test fails, and otherwise go to a file. It keeps the last 512 of
 * a test, and does nothing when {@code -Difcp.log} asks for the log.
 */
public final class HeldLog implements TestExecutionListener {
    private static final Path FILE = Path.of("target/errors-of-passed-tests.log");

    private final CyclicBufferAppender<ILoggingEvent> held = new CyclicBufferAppender<>();
    private Appender<ILoggingEvent> console;

    @Override
    public void testPlanExecutionStarted(TestPlan plan) {
        Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
        if (System.getProperty("ifcp.log") != null || root.getAppender("out") == null) return;
        console = root.getAppender("out");
        root.detachAppender(console);
        held.setContext(root.getLoggerContext());
        held.start();
        root.addAppender(held);
    }

    @Override
    public void executionFinished(TestIdentifier test, TestExecutionResult result) {
        List<ILoggingEvent> events;
        // Appending takes the same lock.
        synchronized (held) {
            if (held.getLength() == 0) return;
            events = IntStream.range(0, held.getLength()).mapToObj(held::get).toList();
            held.reset();
        }
        if (result.getStatus() == TestExecutionResult.Status.FAILED) events.forEach(console::doAppend);
        else save(test, events);
    }

    private static void save(TestIdentifier test, List<ILoggingEvent> events) {
        try {
            Files.write(
                    FILE,
                    events.stream()
                            .map(event -> test.getUniqueId() + " " + event)
                            .toList(),
                    CREATE,
                    APPEND);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
