package ifcp.server.project;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the code to the tables of docs/architecture.md, whose last column says what each part may use. */
class LayeringTest {
    private static final int MOST_FILES = 32;
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .withImportOption(location -> !location.contains("-tests.jar"))
            .importPackages("ifcp");

    /** A row of a table: its name, and the names in its last column. */
    private record Part(String name, List<String> uses) {}

    private static List<Part> table(String heading) throws IOException {
        return Files.readString(Outside.PROJECT.resolve("docs/architecture.md"))
                .lines()
                .dropWhile(line -> !line.equals(heading))
                .dropWhile(line -> !line.startsWith("| `"))
                .takeWhile(line -> line.startsWith("| `"))
                .map(row -> new Part(namesIn(row).getFirst(), namesIn(row.substring(row.lastIndexOf(" | ")))))
                .toList();
    }

    private static List<String> namesIn(String text) {
        return Pattern.compile("`([^`]+)`")
                .matcher(text)
                .results()
                .map(name -> name.group(1))
                .toList();
    }

    private static List<Path> directoriesWithSource(Path under) throws IOException {
        try (Stream<Path> files = Files.walk(under)) {
            return files.filter(file -> file.toString().endsWith(".java"))
                    .map(Path::getParent)
                    .distinct()
                    .toList();
        }
    }

    private static List<String> packagesOf(String module) throws IOException {
        Path root = Outside.PROJECT.resolve(module).resolve("src/main/java");
        return directoriesWithSource(root).stream()
                .map(directory -> root.relativize(directory).toString().replace('/', '.'))
                .toList();
    }

    private static void checkUses(Collection<String> packages, Collection<String> allowed) {
        noClasses()
                .that()
                .resideInAnyPackage(packages.toArray(String[]::new))
                .should()
                .dependOnClassesThat(JavaClass.Predicates.resideInAPackage("ifcp..")
                        .and(JavaClass.Predicates.resideOutsideOfPackages(
                                Stream.concat(packages.stream(), allowed.stream())
                                        .toArray(String[]::new))))
                .check(PRODUCT);
    }

    @Test
    void theTablesListEveryModuleAndEveryPackageOfTheProgram() throws IOException {
        try (Stream<Path> entries = Files.list(Outside.PROJECT)) {
            assertThat(entries.filter(entry -> Files.isDirectory(entry.resolve("src/main/java")))
                            .map(entry -> entry.getFileName().toString()))
                    .containsExactlyInAnyOrderElementsOf(
                            table("## Modules").stream().map(Part::name).toList());
        }
        assertThat(table("## The program's packages"))
                .map(part -> inProgram(part.name()))
                .containsExactlyInAnyOrderElementsOf(packagesOf("gateway-server"));
    }

    @Test
    void aModuleUsesOnlyTheModulesOfItsRowAndWhatTheyUse() throws IOException {
        Map<String, Set<String>> offered = new HashMap<>();
        for (Part module : table("## Modules")) {
            assertThat(offered.keySet()).as("the rows above " + module.name()).containsAll(module.uses());
            Set<String> packages = new HashSet<>(packagesOf(module.name()));
            module.uses().forEach(used -> packages.addAll(offered.get(used)));
            checkUses(packagesOf(module.name()), packages);
            offered.put(module.name(), packages);
        }
    }

    @Test
    void aPackageOfTheProgramUsesOnlyThePackagesOfItsRow() throws IOException {
        List<String> above = new ArrayList<>();
        for (Part part : table("## The program's packages")) {
            assertThat(above).as("the rows above " + part.name()).containsAll(part.uses());
            String[] allowed = Stream.concat(Stream.of(part.name()), part.uses().stream())
                    .map(LayeringTest::inProgram)
                    .toArray(String[]::new);
            noClasses()
                    .that()
                    .resideInAPackage(inProgram(part.name()))
                    .should()
                    .dependOnClassesThat(JavaClass.Predicates.resideInAPackage("ifcp.server..")
                            .and(JavaClass.Predicates.resideOutsideOfPackages(allowed)))
                    .check(PRODUCT);
            assertThat(namedInSourcesOf(inProgram(part.name())))
                    .as("what " + part.name() + " names")
                    .isSubsetOf(allowed);
            above.add(part.name());
        }
    }

    /** The compiler copies constants, such as paths, so their use shows only in the source. */
    private static Set<String> namedInSourcesOf(String name) throws IOException {
        Set<String> named = new TreeSet<>();
        try (Stream<Path> files = Files.list(
                Outside.PROJECT.resolve("gateway-server/src/main/java").resolve(name.replace('.', '/')))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Pattern.compile("(ifcp\\.server(?:\\.[a-z]+)?)\\.[A-Z]")
                        .matcher(Files.readString(file))
                        .results()
                        .forEach(found -> named.add(found.group(1)));
            }
        }
        return named;
    }

    private static String inProgram(String name) {
        return name.startsWith("ifcp.") ? name : "ifcp.server." + name;
    }

    @Test
    void theHttpServerAndTheCommandsThatCallItKnowNoProtocolModule() {
        checkUses(
                List.of("ifcp.server.http", "ifcp.server.command"),
                List.of("ifcp.core..", "ifcp.security", "ifcp.server.."));
    }

    @Test
    void everyPackageOfTheProgramSaysThatItIsInternal() throws IOException {
        assertThat(directoriesWithSource(Outside.PROJECT.resolve("gateway-server/src/main")))
                .allSatisfy(directory -> assertThat(directory.resolve("package-info.java"))
                        .content()
                        .contains("Internal:"));
    }

    @Test
    void everyModuleHasTestsAndNoPackageIsLarge() throws IOException {
        for (Part module : table("## Modules")) {
            Path source = Outside.PROJECT.resolve(module.name()).resolve("src");
            assertThat(source.resolve("test")).isDirectoryRecursivelyContaining("glob:**Test.java");
            for (Path directory : directoriesWithSource(source)) {
                try (Stream<Path> files = Files.list(directory)) {
                    assertThat(files.filter(Files::isRegularFile))
                            .as(directory.toString())
                            .hasSizeLessThanOrEqualTo(MOST_FILES);
                }
            }
        }
    }
}
