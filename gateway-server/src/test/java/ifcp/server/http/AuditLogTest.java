package ifcp.server.http;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.LogLines;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.time.InstantSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AuditLogTest {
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

    @Test
    void linesWaitUpToALimitAndAreWrittenInOrderWhenThatIsPossibleAgain(@TempDir Path directory) throws IOException {
        Path file = Files.createDirectory(directory.resolve("audit.log"));
        AuditLog audit = new AuditLog(directory, InstantSource.system());
        try (LogLines log = new LogLines()) {
            for (int i = 0; i <= 1024; i++) audit.record("SIGHUP", "signal", "reload", "change " + i, 200);
            assertThat(log.lines().getLast()).contains("change 1024");
        }
        assertThat(audit.problem().orElseThrow()).startsWith(file + " cannot be written: Is a directory");

        Files.delete(file);
        audit.catchUp();

        assertThat(audit.problem()).isEmpty();
        assertThat(Files.readAllLines(file)).hasSize(1024).last().asString().contains("change 1023");
    }
}
