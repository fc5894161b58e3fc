package ifcp.server.operation;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.Http;
import ifcp.server.fixture.Programs;
import ifcp.testing.Outside;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The tarball and the Debian package, unpacked and run with no JDK in reach. */
class PackagesIT {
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
    void theTrimmedRuntimeServesTheApiAndAsksIt() throws Exception {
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
}
