package ifcp.server.project;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A program written against release 1 must still compile and link. {@link Signatures} made the list from that release's jars. */
class ReleasedSignaturesTest {
    private static Map<String, List<String>> released() throws IOException {
        Map<String, List<String>> classes = new LinkedHashMap<>();
        List<String> facts = List.of();
        for (String line : Files.readAllLines(
                Outside.PROJECT.resolve("gateway-server/src/test/resources/release-1-signatures.txt"))) {
            if (line.startsWith(" ")) {
                facts.add(line.strip());
            } else {
                facts = new ArrayList<>();
                classes.put(line, facts);
            }
        }
        assertThat(classes).hasSizeGreaterThan(150);
        return classes;
    }

    @Test
    void everyPublicClassKeepsItsMembersAndAsksNoMoreOfItsImplementers() throws Exception {
        List<String> breaks = new ArrayList<>();
        for (Map.Entry<String, List<String>> released : released().entrySet()) {
            Class<?> type = Signatures.load(released.getKey());
            Set<String> present = Signatures.isOffered(type) ? Signatures.of(type) : Set.of();
            released.getValue().stream()
                    .filter(fact -> !fact.startsWith(Signatures.MUST_BE_IMPLEMENTED) && !present.contains(fact))
                    .forEach(fact -> breaks.add(type.getName() + " has lost: " + fact));
            present.stream()
                    .filter(fact -> fact.startsWith(Signatures.MUST_BE_IMPLEMENTED)
                            && !released.getValue().contains(fact))
                    .forEach(fact -> breaks.add(type.getName() + " newly demands: " + fact));
        }
        assertThat(breaks).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"link-services, fabric-services", "session-manager, wan-transport"})
    void aReleasedModuleStillBringsTheClassesThatMovedOutOfIt(String module, String movedTo) {
        assertThat(Outside.PROJECT.resolve(module).resolve("pom.xml"))
                .content()
                .containsPattern(
                        "<artifactId>" + movedTo + "</artifactId>\\s*<version>[^<]*</version>\\s*</dependency>");
    }
}
