package ifcp.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.MalformedInputException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NotDirectoryException;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TextTest {
    @Test
    void controlCharactersCannotStartALineOrDriveATerminal() {
        assertThat(Text.printable("a\nb\033[2J é$1")).isEqualTo("a\\u000ab\\u001b[2J é$1");
    }

    @Test
    void aCauseNeverNamesAClass() {
        assertThat(Stream.of(
                        new ExecutionException(new UncheckedIOException(new AccessDeniedException("/x"))),
                        new IOException("cannot open it: java.lang.IllegalStateException: too late"),
                        new MalformedInputException(1),
                        new IOException(null, new EOFException()),
                        new NotDirectoryException("/x"),
                        new IllegalStateException()))
                .map(Text::cause)
                .containsExactly(
                        "permission denied",
                        "cannot open it: too late",
                        "it is not text in UTF-8",
                        "the data ends too soon",
                        "it is not a directory",
                        "the system gave no cause");
    }
}
