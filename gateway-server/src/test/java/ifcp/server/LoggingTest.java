package ifcp.server;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.LoggingEvent;
import ifcp.testing.LogLines;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LoggingTest {
    private final Logger logger = Logging.context().getLogger("ifcp.test");

    @Test
    void anEventIsOneLineWhateverItQuotes() {
        LoggingEvent event = new LoggingEvent("", logger, Level.WARN, "Port {}", null, new Object[] {"a\"\nERROR b"});
        event.setInstant(Instant.EPOCH);

        assertThat(Logging.format(event, Logging.Format.TEXT, ZoneOffset.UTC))
                .isEqualTo("1970-01-01T00:00:00.000Z WARN  Port a\"\\u000aERROR b\n");
        assertThat(Logging.format(event, Logging.Format.JSON, ZoneOffset.ofHours(1)))
                .isEqualTo(
                        "{\"time\":\"1970-01-01T01:00:00.000+01:00\",\"level\":\"warn\",\"logger\":\"ifcp.test\",\"message\":\"Port a\\\"\\\\u000aERROR b\"}\n");
    }

    @Test
    void aFloodOfOneKindIsCutShortAndCountedAndHidesNoOtherKind() {
        List<Runnable> windowEnds = new ArrayList<>();
        LogRateLimit limit = new LogRateLimit(windowEnds::add);
        Logging.context().addTurboFilter(limit);
        try (LogLines log = new LogLines()) {
            for (int i = 1; i <= 80; i++) logger.info("Session {} is open", i);
            logger.info("Something else");
            List.copyOf(windowEnds).forEach(Runnable::run);
            logger.info("Session {} is open", 81);

            assertThat(log.lines())
                    .hasSize(53)
                    .endsWith(
                            "Session 50 is open",
                            "Something else",
                            "Left out 30 more lines like: Session ... is open",
                            "Session 81 is open");
        } finally {
            Logging.context().getTurboFilterList().remove(limit);
        }
    }

    @Test
    void theAuditLogIsPrivateVersionedAndRotated(@TempDir Path directory) throws IOException {
        AuditLog audit = new AuditLog(directory, InstantSource.fixed(Instant.EPOCH));
        Path file = Files.write(directory.resolve("audit.log"), new byte[8 << 20]);
        Files.writeString(directory.resolve("audit.log.3"), "three");
        Files.writeString(directory.resolve("audit.log.4"), "four");

        audit.record("127.0.0.1:5", "admin", "PUT /x", "a\nb", 201);

        assertThat(file)
                .hasContent(
                        "{\"version\":1,\"time\":\"1970-01-01T00:00:00Z\",\"client\":\"127.0.0.1:5\",\"role\":\"admin\",\"action\":\"PUT /x\",\"status\":201,\"detail\":\"a\\nb\"}");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                .isEqualTo("rw-------");
        assertThat(directory.resolve("audit.log.1")).hasSize(8 << 20);
        assertThat(directory.resolve("audit.log.4")).hasContent("three");
    }

    @Test
    void aChangeThatCannotBeAuditedGoesToTheLog(@TempDir Path directory) {
        try (LogLines log = new LogLines()) {
            new AuditLog(directory.resolve("gone"), InstantSource.system())
                    .record("SIGHUP", "signal", "reload", "", 200);

            assertThat(log.lines()).singleElement().asString().contains("cannot be written", "\"action\":\"reload\"");
        }
    }
}
