package ifcp.server.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.Wwn;
import ifcp.testing.LogLines;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DirectoryLockTest {
    private static final Wwn ONE = Wwn.parse("1000525400fe0001");

    @TempDir
    Path directory;

    @Test
    void gatewaysWithDifferentNamesAndOneIsnsServerShareADirectory() throws IOException {
        Path link = Files.createSymbolicLink(directory.resolve("link"), directory);
        try (Resources running = new Resources()) {
            DirectoryLock.holdForGateway(directory, ONE, running);
            DirectoryLock.holdForGateway(directory, Wwn.parse("1000525400fe0002"), running);
            DirectoryLock.holdForIsns(directory, running);

            assertThatThrownBy(() -> DirectoryLock.holdForGateway(link, ONE, running))
                    .hasMessageContainingAll(link.toString(), ONE.toString());
            assertThatThrownBy(() -> DirectoryLock.holdForIsns(directory, running))
                    .hasMessageContaining("in use by an iSNS server");
        }
        try (Resources next = new Resources()) {
            DirectoryLock.holdForIsns(directory, next);
            assertThat(directory.resolve("isns.lock"))
                    .hasContent("ifcp lock, format 1\nprocess "
                            + ProcessHandle.current().pid());
        }
    }

    @Test
    void aLockThatCannotBeMadeDoesNotStopTheServer() throws IOException {
        Files.createDirectory(directory.resolve("isns.lock"));
        try (Resources running = new Resources();
                LogLines log = new LogLines()) {
            DirectoryLock.holdForIsns(directory, running);

            assertThat(log.lines()).singleElement().asString().contains("isns.lock cannot be locked");
        }
    }
}
