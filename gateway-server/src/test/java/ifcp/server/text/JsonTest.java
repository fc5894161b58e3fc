package ifcp.server.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class JsonTest {
    static Stream<Arguments> mistakes() {
        return Stream.of(
                Arguments.of("{}\n {}", "at line 2, column 2: more text follows"),
                Arguments.of("{\"a\": 1, \"a\": 2}", "Duplicate field 'a'"),
                Arguments.of("{\"a\": [1", "ends too early"),
                Arguments.of("{\"a\": 1,}", "'}' is not expected"),
                Arguments.of("{\"a\": [1}", "'}' is not expected"),
                Arguments.of("// zones\n{}", "no comments"),
                Arguments.of("zone name db", "zone is not a value"),
                Arguments.of("[NaN]", "NaN is not a value"),
                Arguments.of("[+1]", "'+' is not expected"),
                Arguments.of("[\"a\n\"]", "a line break"),
                Arguments.of("[01]", "cannot be read"),
                Arguments.of("[\"\u00e9\"]", "UTF-8"),
                Arguments.of("[".repeat(2000), "nested too deeply"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("mistakes")
    void aMistakeIsToldInOurOwnWords(String text, String words) {
        assertThatThrownBy(() -> Json.parse(text.getBytes(ISO_8859_1)))
                .hasMessageContaining(words)
                .message()
                .doesNotContainPattern("`|jackson|Feature|Source|Constraints");
    }
}
