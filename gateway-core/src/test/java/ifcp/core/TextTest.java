package ifcp.core;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TextTest {
    @Test
    void controlCharactersCannotStartALineOrDriveATerminal() {
        assertThat(Text.printable("a\nb\033[2J é$1")).isEqualTo("a\\u000ab\\u001b[2J é$1");
    }
}
