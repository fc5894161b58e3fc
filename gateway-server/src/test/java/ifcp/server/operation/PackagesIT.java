package ifcp.server.operation;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.Zstd;
import ifcp.security.Tls;
import ifcp.server.fixture.Http;
import ifcp.server.fixture.Programs;
import ifcp.testing.Outside;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.uring.IoUring;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.jar.JarOutputStream;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import net.jpountz.lz4.LZ4Factory;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The tarball and the Debian package, unpacked and run with no JDK in reach. */
class PackagesIT {
    private static final Path BUILT = Outside.PROJECT.resolve("gateway-server/target");
    private static final Pattern NATIVE_LIBRARY = Pattern.compile(".*\\.(so|dll|dylib|jnilib)");

    @TempDir
    static Path directory;

    @BeforeAll
    static void build() throws Exception {
        Outside.requireThoroughRun();
        List.of("dpkg", "dpkg-deb", "env").forEach(Outside::program);
        Outside.Run built = Outside.run("bin/package", directory.toString());
        assertThat(built.status()).as(built.output()).isZero();
        shell("mkdir 'un packed' bare && tar xf *.tar.gz --strip-components=1 -C 'un packed' && dpkg-deb -x *.deb deb");
        shell("cp $(command -v readlink) $(command -v dirname) bare");
    }

    private static String shell(String script) throws Exception {
        Outside.Run run = Outside.run("bash", "-c", "cd \"$0\" && " + script, directory.toString());
        assertThat(run.status()).as(run.output()).isZero();
        return run.output();
    }

    @ParameterizedTest
    @ValueSource(strings = {"un packed/bin/ifcp", "deb/usr/bin/ifcp"})
    void theDemoRuns(String program) throws Exception {
        assertThat(shell("env -i PATH=$PWD/bare './" + program + "' demo"))
                .endsWith("came back equal.\n")
                .doesNotContain("WARN");
    }

    @Test
    void theTrimmedRuntimeRunsAClustersMemberAndAsksIt() throws Exception {
        int admin = Outside.freePort();
        String program = directory.resolve("deb/usr/bin/ifcp").toString();
        try (Programs programs = new Programs(directory)) {
            programs.start(
                    "isns",
                    List.of(
                            program,
                            "isns-server",
                            "--data",
                            "data",
                            "--listen",
                            "127.0.0.1:" + Outside.freePort(),
                            "--admin",
                            "127.0.0.1:" + admin,
                            "--member",
                            "a",
                            "--cluster",
                            "a=127.0.0.1:" + Outside.freePort(),
                            "--log-format",
                            "json"));
            programs.awaitLog("isns", "\"message\":\"The iSNS server listens");
            Http api = Http.of(admin, directory.resolve("data"));
            Outside.await("it is healthy", () -> api.get("/health").startsWith("200"));

            assertThat(shell(program + " zone add db 2000000000000001 --data data --admin 127.0.0.1:" + admin))
                    .contains("20:00:00:00:00:00:00:01");
            assertThat(api.get("/metrics")).contains("\nifcp_isns_server_zones 1.0\n");
            assertThat(api.get("/api/v1/openapi.json")).startsWith("200");
        }
    }

    @Test
    void theManPageAndCompletionKnowTheCommands() throws Exception {
        Outside.program("man");
        assertThat(shell("MANWIDTH=200 LC_ALL=C man --warnings -l deb/usr/share/man/man1/ifcp.1.gz"))
                .startsWith("IFCP(1)")
                .contains("ifcp sessions end ID", "--token-file FILE", "--snap BYTES", "EXIT STATUS")
                .doesNotContain("warning", "${");
        assertThat(
                        shell(
                                "source deb/usr/share/bash-completion/completions/ifcp; COMP_WORDS=(ifcp sessions --e) COMP_CWORD=2 COMP_LINE='ifcp sessions --e'; _complete_ifcp 2>/dev/null; echo ${COMPREPLY[@]}"))
                .isEqualTo("--ended\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"ifcp.service", "ifcp-isns.service"})
    void systemdFindsTheUnitsHardened(String unit) throws Exception {
        Outside.program("systemd-analyze");
        assertThat(shell("systemd-analyze security --offline=true --threshold=25 deb/lib/systemd/system/" + unit))
                .contains(" OK ")
                .doesNotContain("Unknown key");
    }

    private static List<Path> filesIn(Path parent, String suffix) throws IOException {
        try (Stream<Path> files = Files.list(parent)) {
            return files.filter(file -> file.toString().endsWith(suffix)).toList();
        }
    }

    /** The CRC of each file in a jar, by name. */
    private static Map<String, Long> contents(Path archive) throws IOException {
        Map<String, Long> contents = new TreeMap<>();
        try (JarFile jar = new JarFile(archive.toFile())) {
            jar.stream()
                    .filter(entry -> !entry.isDirectory())
                    .forEach(file -> contents.put(file.getName(), file.getCrc()));
        }
        return contents;
    }

    /** The magic number, word size, byte order and processor of an ELF file. */
    private static String platformOf(InputStream binary) throws IOException {
        try (binary) {
            byte[] header = binary.readNBytes(20);
            return HexFormat.of().formatHex(header, 0, 6) + HexFormat.of().formatHex(header, 18, 20);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"un packed", "deb/usr/lib/ifcp"})
    void theJarsHoldNativeCodeForThisPlatformAlone(String home) throws IOException {
        String platform = platformOf(Files.newInputStream(directory.resolve(home + "/runtime/bin/java")));
        List<String> libraries = new ArrayList<>();
        for (Path archive : filesIn(directory.resolve(home + "/lib"), ".jar")) {
            try (JarFile jar = new JarFile(archive.toFile())) {
                for (JarEntry entry : Collections.list(jar.entries())) {
                    if (!NATIVE_LIBRARY.matcher(entry.getName()).matches()) continue;
                    assertThat(platformOf(jar.getInputStream(entry)))
                            .as(entry.getName())
                            .isEqualTo(platform);
                    libraries.add(Path.of(entry.getName()).getFileName().toString());
                }
            }
        }

        assertThat(filesIn(directory.resolve(home + "/lib/native"), ""))
                .map(file -> file.getFileName().toString())
                .isNotEmpty()
                .containsExactlyInAnyOrderElementsOf(libraries);
    }

    @Test
    void signedJarsAreUnchangedAndTheOthersLoseOnlyNativeCode() throws IOException {
        int signed = 0;
        for (Path packaged : filesIn(directory.resolve("un packed/lib"), ".jar")) {
            Path original = BUILT.resolve("lib").resolve(packaged.getFileName());
            Map<String, Long> kept = contents(packaged);
            Map<String, Long> expected = contents(original);
            if (expected.keySet().stream().anyMatch(name -> name.endsWith(".SF"))) {
                assertThat(Files.mismatch(packaged, original))
                        .as(packaged.toString())
                        .isEqualTo(-1);
                signed++;
            }
            expected.keySet().removeIf(name -> NATIVE_LIBRARY.matcher(name).matches() && !kept.containsKey(name));
            // The jar tool adds a list of packages to a module descriptor.
            expected.replaceAll((name, sum) -> name.endsWith("module-info.class") ? kept.get(name) : sum);
            assertThat(kept).as(packaged.toString()).isEqualTo(expected);
        }
        assertThat(signed).isPositive();
    }

    @Test
    void theClassPathNamesExactlyTheBundledJars() throws IOException {
        Path home = directory.resolve("un packed");
        try (JarFile program = new JarFile(home.resolve("ifcp.jar").toFile())) {
            String classPath = program.getManifest().getMainAttributes().getValue("Class-Path");

            assertThat(Stream.of(classPath.split(" ", -1)).map(home::resolve))
                    .containsExactlyInAnyOrderElementsOf(filesIn(home.resolve("lib"), ".jar"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"un packed/bin/ifcp", "deb/usr/bin/ifcp"})
    void theClassArchiveIsUsed(String program) throws Exception {
        assertThat(shell("IFCP_JAVA_OPTS=-Xlog:class+load './" + program + "' --version | grep -F 'ifcp.server.Main '"))
                .contains("source: shared objects file (top)");
    }

    /** Uses each native library in the packaged runtime, and prints the files that the process has mapped. */
    static final class NativeProbe {
        private NativeProbe() {}

        public static void main(String[] arguments) throws Exception {
            Epoll.ensureAvailability();
            // The kernel may forbid io_uring, but asking loads the library.
            System.out.println("io_uring: " + IoUring.isAvailable());
            System.out.println("TLS: " + Tls.library());
            byte[] zeros = new byte[4096];
            LZ4Factory lz4 = LZ4Factory.nativeInstance();
            System.out.println("LZ4: "
                    + lz4.safeDecompressor().decompress(lz4.fastCompressor().compress(zeros), zeros));
            System.out.println("Zstandard: " + Zstd.decompress(zeros, Zstd.compress(zeros)));
            try (Connection database = DriverManager.getConnection("jdbc:sqlite::memory:")) {
                System.out.println("SQLite: " + database.isValid(0));
            }
            System.out.println(Files.readString(Path.of("/proc/self/maps")));
        }
    }

    /** The launcher names lib/native. Without that directory, each library unpacks itself from its jar. */
    @ParameterizedTest
    @ValueSource(strings = {"un packed/lib/native", "bare"})
    void everyNativeLibraryLoads(String libraryPath) throws Exception {
        Path home = directory.resolve("un packed");
        Path temporary = Files.createTempDirectory(directory, "unpacked");
        Outside.Run probe = Outside.run(
                home.resolve("runtime/bin/java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "-Djava.io.tmpdir=" + temporary,
                "-Djava.library.path=" + directory.resolve(libraryPath),
                "-Dorg.sqlite.lib.path=" + directory.resolve(libraryPath),
                "-cp",
                home.resolve("ifcp.jar") + ":" + BUILT.resolve("test-classes"),
                NativeProbe.class.getName());

        assertThat(probe.output()).contains("TLS: BoringSSL", "LZ4: 4096", "Zstandard: 4096", "SQLite: true");
        Path source = libraryPath.equals("bare") ? temporary : directory.resolve(libraryPath);
        for (String library : List.of("epoll", "io_uring", "tcnative", "lz4", "zstd", "sqlitejdbc"))
            assertThat(probe.output()).containsPattern(Pattern.quote(source.toRealPath() + "/") + ".*" + library);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "un packed/share/doc/README.md",
                "un packed/share/doc/licenses/README.md",
                "deb/usr/share/doc/ifcp/README.md",
                "deb/usr/share/doc/ifcp/licenses/README.md"
            })
    void linksWorkWhereThePageIsInstalled(String page) throws IOException {
        Path file = directory.resolve(page);
        List<Path> targets = Pattern.compile("]\\((?!https?:)([^)#]+)")
                .matcher(Files.readString(file))
                .results()
                .map(link -> file.resolveSibling(link.group(1)))
                .toList();

        assertThat(targets).isNotEmpty().allSatisfy(target -> assertThat(target).exists());
    }

    @ParameterizedTest
    @CsvSource({"un packed/lib, un packed/share/doc/licenses", "deb/usr/lib/ifcp/lib, deb/usr/share/doc/ifcp/licenses"})
    void everyLibraryAndTheRuntimeHaveTheirNotices(String lib, String licenses) throws Exception {
        Path notices = directory.resolve(licenses);
        String index = Files.readString(notices.resolve("README.md"));
        for (Path archive : filesIn(directory.resolve(lib), ".jar")) {
            if (contents(archive).keySet().stream().noneMatch(name -> name.startsWith("ifcp/")))
                assertThat(index).contains("`" + archive.getFileName() + "`");
        }

        Map<String, List<String>> phrases = Map.of(
                "bouncy-castle", List.of("The Legion of the Bouncy Castle"),
                "java-runtime", List.of("\"CLASSPATH\" EXCEPTION"),
                "logback", List.of("QOS.ch", "Eclipse Public License - v 2.0", "GNU LESSER GENERAL PUBLIC LICENSE"),
                "lz4-java", List.of("Apache License", "Yann Collet"),
                "netty", List.of("Apache License", "The Netty Project", "JCTools"),
                "netty-tcnative", List.of("BoringSSL", "Apache Portable Runtime"),
                "sqlite-jdbc", List.of("Apache License", "David Crawshaw", "public domain"),
                "zstd-jni", List.of("Luben Karavelov", "Meta Platforms"));
        for (Map.Entry<String, List<String>> library : phrases.entrySet())
            assertThat(shell("find '" + notices.resolve(library.getKey()) + "' -type f -exec cat {} +"))
                    .contains(library.getValue());
    }

    /** No row matches the first jar. The row of the second expects a notice inside the jar. */
    @ParameterizedTest
    @ValueSource(strings = {"unknown-1.0.jar", "slf4j-api-0.0.jar"})
    void aJarWithoutANoticeStopsThePackaging(String name, @TempDir Path scratch) throws Exception {
        try (JarOutputStream jar = new JarOutputStream(Files.newOutputStream(scratch.resolve(name)))) {
            jar.putNextEntry(new JarEntry("Library.class"));
        }

        Outside.Run run = Outside.run(
                "packaging/collect-notices",
                directory.resolve("un packed/runtime").toString(),
                scratch.resolve("notices").toString(),
                scratch.resolve(name).toString());

        assertThat(run.status()).isOne();
        assertThat(run.output()).startsWith("ifcp: " + name + " has no licence notice.");
    }
}
