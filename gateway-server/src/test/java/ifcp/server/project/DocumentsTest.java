package ifcp.server.project;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DocumentsTest {
    private static String read(String page) throws IOException {
        return Files.readString(Outside.PROJECT.resolve("docs").resolve(page));
    }

    @Test
    void everyTestThatTheConformanceTableNamesExists() throws IOException {
        Map<String, Path> sources = new HashMap<>();
        try (Stream<Path> files = Files.walk(Outside.PROJECT)) {
            files.forEach(file -> sources.put(file.getFileName().toString(), file));
        }
        Matcher named = Pattern.compile("`(\\w+(?:Test|IT))\\.(\\w+)`").matcher(read("conformance.md"));
        int count = 0;
        for (; named.find(); count++) {
            assertThat(sources.get(named.group(1) + ".java"))
                    .as(named.group())
                    .content()
                    .contains("void " + named.group(2) + "(");
        }
        assertThat(count).isGreaterThan(100);
    }

    @ParameterizedTest
    @EnumSource(DiscardReason.class)
    void everyDiscardReasonIsExplained(DiscardReason reason) throws IOException {
        assertThat(read("troubleshooting.md")).contains("`" + reason.label() + "`");
    }
}
