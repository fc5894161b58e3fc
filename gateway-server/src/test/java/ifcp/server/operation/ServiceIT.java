package ifcp.server.operation;

import static ifcp.server.fixture.Programs.IFCP;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.server.fixture.Http;
import ifcp.server.fixture.Printed;
import ifcp.server.fixture.Programs;
import ifcp.server.process.ExitStatus;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The servers as processes: under a service manager, started twice, and on a disk that fails them. */
class ServiceIT {
    /** Stands in for systemd: it prints each notification. A leading @ makes the name abstract. */
    private static final String MANAGER = """
            import socket, sys
            s = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
            s.bind(sys.argv[1].replace("@", chr(0)))
            print("listening", flush=True)
            while True: print(s.recv(999).decode(), flush=True)
            """;

    @TempDir
    Path directory;

    private Path config(int admin, String isns) throws IOException {
        return Files.writeString(directory.resolve("gw.yaml"), """
                name: a
                wwn: 1000525400fe0001
                dataDir: data
                portal: 127.0.0.1:%d
                admin: {listen: "127.0.0.1:%d"}
                isns: %s
                time: {trustHostClock: true}
                ports: [{disk: ../disk.img, size: 1MiB}]
                """.formatted(Outside.freePort(), admin, isns));
    }

    private static void startManager(Programs programs, String socket) throws Exception {
        programs.start("manager", List.of("python3", "-c", MANAGER, socket));
        programs.awaitLog("manager", "listening");
    }

    @BeforeAll
    static void isSlow() {
        Outside.requireThoroughRun();
    }

    @Test
    void aGatewayIsReadyWithoutIsnsAndHoldsItsDirectoryUntilItIsKilled() throws Exception {
        int admin = Outside.freePort();
        Path config = config(admin, "{servers: '127.0.0.1:%d'}".formatted(Outside.freePort()));
        String socket = directory.resolve("notify").toString();
        try (Programs programs = new Programs(directory)) {
            startManager(programs, socket);
            Process first =
                    programs.start("first", List.of("env", "NOTIFY_SOCKET=" + socket, IFCP, "run", config.toString()));
            programs.awaitLog("manager", "READY=1");
            assertThat(new Http(admin, "").get("/health")).startsWith("503").contains("iSNS");

            assertThat(Printed.byIfcp("run " + config))
                    .startsWith("1 ifcp: " + config + ":3: dataDir: ")
                    .contains(
                            directory.resolve("data") + " is in use",
                            "10:00:52:54:00:fe:00:01",
                            "process " + first.pid());

            programs.kill("first");
            programs.start("next", List.of(IFCP, "run", config.toString()));
            programs.awaitLog("next", "has its portal");
        }
    }

    @Test
    void theIsnsServerReportsItsStartAndStopAndHoldsItsDirectory() throws Exception {
        String command = "isns-server --listen 127.0.0.1:%d --admin 127.0.0.1:%d --data %s"
                .formatted(Outside.freePort(), Outside.freePort(), directory);
        String socket = "@" + directory;
        try (Programs programs = new Programs(directory)) {
            startManager(programs, socket);
            List<String> words = new ArrayList<>(List.of("env", "NOTIFY_SOCKET=" + socket, IFCP));
            words.addAll(List.of(command.split(" ", -1)));
            Process first = programs.start("isns", words);
            programs.awaitLog("manager", "READY=1");

            assertThat(Printed.byIfcp(command))
                    .startsWith("1 ")
                    .contains(directory + " is in use", "process " + first.pid());
            assertThat(programs.stop("isns")).isZero();
            programs.awaitLog("manager", "READY=1\nSTOPPING=1\n");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"ifcp.service", "ifcp-isns.service"})
    void theUnitsWaitForReadinessAndGiveUpOnAWrongConfiguration(String name) throws Exception {
        String unit = Files.readString(Outside.PROJECT.resolve("packaging").resolve(name));
        Path copy = Files.writeString(
                directory.resolve(name), unit.replace("/usr/bin/ifcp", IFCP).replace("/bin/kill", IFCP));

        assertThat(unit.lines()).contains("Type=notify", "RestartPreventExitStatus=" + ExitStatus.WRONG_INPUT);
        Outside.Run verdict = Outside.run("systemd-analyze", "verify", "--man=no", copy.toString());
        assertThat(verdict.output()).doesNotContain(name);
        assertThat(verdict.status()).isZero();
    }

    @Test
    void aFullOrReadOnlyDiskShowsInHealthUntilItIsMended() throws Exception {
        Outside.privateMounts();
        int admin = Outside.freePort();
        config(admin, "{serve: {listen: '127.0.0.1:%d'}}".formatted(Outside.freePort()));
        try (Programs programs = new Programs(directory)) {
            Process gateway = programs.start(
                    "gateway",
                    List.of(
                            "unshare",
                            "--mount",
                            "sh",
                            "-c",
                            "mkdir data && mount -t tmpfs -o size=1m data data && exec $0 run gw.yaml",
                            IFCP));
            programs.awaitLog("gateway", "logged in");
            Path data = Path.of("/proc/" + gateway.pid() + "/root" + directory + "/data");
            Http api = Http.of(admin, data);
            Callable<Boolean> healthy = () -> api.get("/health").startsWith("200");
            Outside.await("the gateway is healthy", healthy);

            assertThatThrownBy(() -> Files.write(data.resolve("fill"), new byte[1 << 20]))
                    .hasMessageContaining("No space");
            assertThat(api.get("/health")).startsWith("503").contains("data is full", "df -h");
            api.send("POST", "/api/v1/reload", "");
            programs.awaitLog("gateway", "audit.log cannot be written");
            programs.awaitLog("gateway", "Changes are refused");
            assertThat(api.get("/api/v1/status"))
                    .contains("'healthy':false")
                    .containsOnlyOnce("df -h")
                    .doesNotContain("audit.log", "isns.db");

            Files.delete(data.resolve("fill"));
            Outside.await("the gateway is healthy again", healthy);
            assertThat(data.resolve("audit.log"))
                    .content()
                    .contains("/api/v1/reload")
                    .hasLineCount(1);

            String cover = "mount --bind -o ro %1$s %1$s".formatted(directory.resolve("data"));
            assertThat(Outside.run("nsenter", "--mount", "--target", Long.toString(gateway.pid()), "sh", "-c", cover)
                            .status())
                    .isZero();
            assertThat(api.get("/health")).startsWith("503").contains("data is read-only");
        }
    }
}
