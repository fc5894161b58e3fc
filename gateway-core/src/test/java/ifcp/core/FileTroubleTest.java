package ifcp.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileTroubleTest {
    @ParameterizedTest
    @CsvSource({
        "No space left on device, df -h /proc`",
        "Read-only file system, ReadWritePaths=",
        "Not a directory, namei -l /proc/a/b`",
        "Is a directory, Name a file"
    })
    void whatTheSystemRefusesGetsARemedy(String reason, String remedy) {
        assertThat(FileTrouble.explain(Path.of("/proc/a/b"), new FileSystemException("b", null, reason)))
                .startsWith(reason + ". ")
                .contains(remedy);
    }

    @Test
    void aPathInACommandIsSafeToPaste() {
        assertThat(FileTrouble.explain(Path.of("/it's $HOME"), new AccessDeniedException("x")))
                .contains("`namei -l '/it'\\''s $HOME'`");
    }

    @Test
    void aCauseOfOurOwnStandsAsItIs() {
        assertThat(FileTrouble.explain(Path.of("/x"), new IOException("it is cut short")))
                .isEqualTo("it is cut short");
    }
}
