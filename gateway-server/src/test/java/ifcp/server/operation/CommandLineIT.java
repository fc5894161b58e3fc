package ifcp.server.operation;

import static ifcp.server.fixture.Programs.IFCP;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.Http;
import ifcp.server.fixture.Printed;
import ifcp.server.fixture.Programs;
import ifcp.testing.Outside;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandLineIT {
    @TempDir
    Path directory;

    private static String get(int port, String path) throws Exception {
        return new Http(port, "").get(path).replace('\'', '"');
    }

    @Test
    void printsItsVersion() throws Exception {
        Outside.Run run = Outside.run(IFCP, "--version");

        assertThat(run.output()).matches("ifcp \\d+\\.\\d+\\.\\d+\n");
        assertThat(run.status()).isZero();
    }

    @Test
    void whatItPrintsIsUtf8InAnyLocale() throws Exception {
        Path config = Files.writeString(
                directory.resolve("gw.yaml"),
                Files.readString(Outside.PROJECT.resolve("conf/site-a.yaml")).replace("site-a", "Zürich"));

        assertThat(Outside.run("env", "LC_ALL=C", Outside.program(IFCP), "check", "--print", config.toString())
                        .output())
                .startsWith("name: \"Zürich\"");
    }

    @Test
    void theBenchmarkRunsOnOneMachine() throws Exception {
        Outside.requireThoroughRun();
        Outside.Run run = Outside.run(IFCP, "bench", "--duration", "1500ms", "--size", "1MiB", "--depth", "32");

        assertThat(run.output())
                .matches(
                        "OPERATION.* P99 .*\n((write|read) +1.0 MiB +32 +[\\d.]+ MB/s +\\d+ .*\n){2}Round trip before the load: [\\d.]+ ms\n");
        assertThat(run.status()).isZero();
    }

    @Test
    void theBenchmarkJoinsARunningFabricAndWritesOnlyWhenTold() throws Exception {
        Outside.requireThoroughRun();
        int admin = Outside.freePort();
        Path config = Files.writeString(
                directory.resolve("gw.yaml"), """
            {name: a, wwn: 1000525400fe0001, dataDir: ., portal: "127.0.0.1:%d", admin: {listen: "127.0.0.1:%d"},
             isns: {serve: {listen: "127.0.0.1:%d"}}, time: {trustHostClock: true}, ports: [{disk: disk.img, size: 1MiB, wwpn: 2000000000000009}]}
            """.formatted(Outside.freePort(), admin, Outside.freePort()));
        Function<String, String[]> bench = option -> new String[] {
            IFCP,
            "bench",
            "--site",
            config.toString(),
            "--disk",
            "2000000000000009",
            "--size=4KiB",
            "--duration=1s",
            option
        };
        try (Programs programs = new Programs(directory)) {
            programs.start("gateway", List.of(IFCP, "run", config.toString()));
            programs.awaitLog("gateway", "Registered with");
            assertThat(Outside.run(bench.apply("--json")).output())
                    .contains("ifcp zone add ZONE 3b:e1:52:54:00:fe:00:01 20:00:00:00:00:00:00:09");
            Http.of(admin, directory)
                    .send("PUT", "/api/v1/zones/trial", "{'members': ['3be1525400fe0001', '2000000000000009']}");

            assertThat(Outside.run(bench.apply("--json")).output())
                    .contains("\"operation\" : \"read\"")
                    .doesNotContain("write");
            assertThat(directory.resolve("disk.img")).hasBinaryContent(new byte[1 << 20]);
            assertThat(Outside.run(bench.apply("--overwrite")).output()).contains("\nwrite ");
            assertThat(Files.readAllBytes(directory.resolve("disk.img"))).isNotEqualTo(new byte[1 << 20]);
        }
    }

    @Test
    void theDemoCopiesGeneratedData() throws Exception {
        Outside.Run run = Outside.run(IFCP, "demo");

        assertThat(run.output())
                .contains("MB/s")
                .endsWith("All 134217728 bytes came back equal.\n")
                .doesNotContain("WARN", "\r");
        assertThat(run.status()).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 300_001})
    void theDemoPutsAFileOnTheDiskAndCanBeKeptRunning(int length) throws Exception {
        Outside.requireThoroughRun();
        byte[] content = new byte[length];
        new Random(1).nextBytes(content);
        Path file = Files.write(directory.resolve("a file"), content);
        try (Programs programs = new Programs(directory)) {
            programs.start("demo", List.of(IFCP, "demo", file.toString(), "--keep"));
            programs.awaitLog("demo", "disk.img\n");
            Matcher said = Pattern.compile("site-b: http://127.0.0.1:(\\d+)/#token=\\S+\n.*\n +disk image: (.*)")
                    .matcher(programs.log("demo"));
            assertThat(said.find()).isTrue();

            assertThat(Arrays.copyOf(Files.readAllBytes(Path.of(said.group(2))), length))
                    .isEqualTo(content);
            assertThat(get(Integer.parseInt(said.group(1)), "/health")).startsWith("200");
            assertThat(programs.stop("demo")).isZero();
            assertThat(Path.of(said.group(2)).getParent()).doesNotExist();
        }
    }

    @Test
    void theKeptDemoTakesZonesAndReloads() throws Exception {
        Outside.requireThoroughRun();
        String host = "20:00:52:54:00:fd:00:01";
        String disk = "20:00:52:54:00:fd:00:02";
        try (Programs programs = new Programs(directory)) {
            programs.start(
                    "demo",
                    List.of(IFCP, "demo", Outside.PROJECT.resolve("pom.xml").toString(), "--keep"));
            programs.awaitLog("demo", "disk.img\n");
            Matcher said = Pattern.compile("(?s)reload: (\\S+).*IFCP_ADMIN=(\\S+) IFCP_DATA=(\\S+)")
                    .matcher(programs.log("demo"));
            assertThat(said.find()).isTrue();
            String server = " --admin %s --data %s".formatted(said.group(2), said.group(3));
            assertThat(Printed.byIfcp("fabric ports" + server)).startsWith("0 ").contains(host, disk);

            assertThat(Printed.byIfcp("zone delete demo" + server)).startsWith("0 ");
            Outside.await(
                    "the session ends",
                    () -> !Printed.byIfcp("sessions" + server).contains(disk));
            assertThat(Printed.byIfcp("zone add again " + host + " " + disk + server))
                    .startsWith("0 ");
            Outside.await(
                    "the host reads again",
                    () -> Printed.byIfcp("sessions" + server).contains(disk));

            assertThat(Printed.byIfcp("reload" + server)).startsWith("0 ");
            Files.writeString(Path.of(said.group(1)), "sessions: {drainTime: 1s}", StandardOpenOption.APPEND);
            assertThat(Printed.byIfcp("reload" + server)).startsWith("0 ").contains("sessions.drainTime");
        }
    }

    @Test
    void mistakesGetAMessageAndAStatusButNoStackTrace() throws Exception {
        Path broken = Files.writeString(directory.resolve("broken.yaml"), "name: [");

        String missing = "missing: no such file or directory. Correct the path. `ls %s` shows what is there\n"
                .formatted(Outside.PROJECT.toRealPath());
        assertThat(Outside.run(IFCP, "demo", "missing")).isEqualTo(new Outside.Run(1, "ifcp: cannot read " + missing));
        assertThat(Outside.run(IFCP, "run", "missing")).isEqualTo(new Outside.Run(2, missing));
        assertThat(Outside.run(IFCP, "check", broken.toString()).output())
                .startsWith(broken + ":1: not valid YAML")
                .hasLineCount(1);
        assertThat(Outside.run(IFCP, "check", "conf/site-a.yaml"))
                .isEqualTo(new Outside.Run(0, "conf/site-a.yaml is valid\n"));
    }

    @Test
    void sighupAppliesWhatIsSafeAndNamesTheRest() throws Exception {
        int admin = Outside.freePort();
        String settings = """
            name: a
            wwn: 1000525400fe0001
            dataDir: .
            portal: 127.0.0.1:%d
            admin: {listen: "127.0.0.1:%d"}
            isns: {serve: {listen: "127.0.0.1:%d"}}
            time: {trustHostClock: true}
            ports:
              - {disk: one.img, size: 1MiB}
            """.formatted(Outside.freePort(), admin, Outside.freePort());
        Path config = Files.writeString(directory.resolve("gw.yaml"), settings);
        try (Programs programs = new Programs(directory)) {
            programs.start("gateway", List.of(IFCP, "run", config.toString()));
            programs.awaitLog("gateway", "has its portal");
            Http oldToken = Http.of(admin, directory);

            Files.writeString(config, settings + "addresMode: transparent");
            programs.signal("gateway", "HUP");
            programs.awaitLog("gateway", "ERROR Not reloaded: " + config + ":10: addresMode: unknown setting");

            Files.writeString(config, settings + "  - {disk: two.img, size: 1MiB}\n  - {disk: absent.img}");
            assertThat(oldToken.send("POST", "/api/v1/reload", ""))
                    .startsWith("409")
                    .contains("absent.img as a disk");
            assertThat(oldToken.get("/api/v1/status")).contains("'ports':1,");

            Files.writeString(
                    config,
                    settings
                            + "  - {disk: two.img, size: 1MiB, enabled: no}\naddressMode: transparent\nlog: {format: json}");
            Files.delete(directory.resolve("admin.token"));
            programs.signal("gateway", "HUP");
            programs.awaitLog("gateway", "\"message\":\"These changes wait for a restart: addressMode\"}");

            assertThat(programs.log("gateway")).contains("Changed: log, ports, ports.enabled, tokens");
            assertThat(oldToken.get("/api/v1/status")).startsWith("401");
            assertThat(Http.of(admin, directory).get("/api/v1/status"))
                    .contains("'addressMode':'translation'", "'ports':2,'portsUp':1,");
            assertThat(programs.stop("gateway")).isZero();
            assertThat(directory.resolve("audit.log")).content().contains("\"client\":\"SIGHUP\"");
        }
    }

    @Test
    void aGatewayWaitsForIsnsReportsItsHealthAndStopsInGoodOrder() throws Exception {
        int isns = Outside.freePort();
        int isnsAdmin = Outside.freePort();
        int admin = Outside.freePort();
        Path config = Files.writeString(directory.resolve("gw.yaml"), """
                {name: a, wwn: 1000525400fe0001, dataDir: new/data, portal: "127.0.0.1:%d", admin: {listen: "127.0.0.1:%d"},
                 isns: {servers: "127.0.0.1:%d"}, time: {trustHostClock: true}, ports: [{disk: disk.img, size: 1MiB}]}
                """.formatted(Outside.freePort(), admin, isns));
        try (Programs programs = new Programs(directory)) {
            programs.start("gateway", List.of(IFCP, "run", config.toString()));
            programs.awaitLog("gateway", "cannot be used");
            programs.awaitLog("gateway", "has its portal");
            assertThat(get(admin, "/health"))
                    .isEqualTo(
                            "503 {\"healthy\":false,\"reasons\":[\"iSNS server 127.0.0.1:%d: Connection refused\"]}",
                            isns);
            assertThat(get(admin, "/api/v1/zones")).startsWith("401");
            assertThat(Outside.run(IFCP, "run", config.toString()).output())
                    .contains("is in use by the gateway")
                    .hasLineCount(1);

            programs.start(
                    "isns",
                    List.of(
                            IFCP,
                            "isns-server",
                            "--listen",
                            "127.0.0.1:" + isns,
                            "--admin",
                            "127.0.0.1:" + isnsAdmin,
                            "--data",
                            "isns",
                            "--open-zoning"));
            programs.awaitLog("gateway", "Registered with");
            Outside.await(
                    "the gateway is healthy",
                    () -> get(admin, "/health").equals("200 {\"healthy\":true,\"reasons\":[]}"));

            assertThat(programs.stop("gateway")).isZero();
            assertThat(programs.log("gateway")).endsWith("Gateway a has stopped\n");
            programs.awaitLog("isns", "Entity ifcp-1000525400fe0001 is deregistered");
            assertThat(get(isnsAdmin, "/health")).startsWith("200");
            assertThat(programs.stop("isns")).isZero();
            assertThat(directory.resolve("new/data/disk.img")).hasSize(1 << 20);
        }
    }
}
