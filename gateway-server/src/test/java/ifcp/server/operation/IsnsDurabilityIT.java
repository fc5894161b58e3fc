package ifcp.server.operation;

import static ifcp.server.fixture.Programs.IFCP;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.server.fixture.Http;
import ifcp.server.fixture.Programs;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IsnsDurabilityIT {
    @TempDir
    Path directory;

    private Programs programs;
    private int admin;
    private Http api;

    @BeforeAll
    static void isSlow() {
        Outside.requireThoroughRun();
    }

    @BeforeEach
    void prepare() throws IOException {
        programs = new Programs(directory);
        admin = Outside.freePort();
    }

    @AfterEach
    void stop() throws InterruptedException {
        programs.close();
    }

    private Process start(String... prefix) throws Exception {
        List<String> command = new ArrayList<>(List.of(prefix));
        command.addAll(List.of(
                IFCP,
                "isns-server",
                "--listen",
                "127.0.0.1:" + Outside.freePort(),
                "--admin",
                "127.0.0.1:" + admin,
                "--data",
                "data"));
        Process server = programs.start("isns", command);
        programs.awaitLog("isns", "listens");
        Outside.await(
                "the server is healthy",
                () -> new Http(admin, "").get("/health").startsWith("200"));
        return server;
    }

    private static String members(int number, int count) {
        return LongStream.range(0, count)
                .mapToObj(i -> "'" + new Wwn(2L << 60 | (long) number << 16 | i) + "'")
                .collect(Collectors.joining(",", "'members':[", "]"));
    }

    /** Changes zones until the server dies, and returns the one change whose fate is unknown. */
    private int changeZones(int first, Map<Integer, Integer> acknowledged, Semaphore progress) {
        for (int change = first; ; change++) {
            int zone = change % 23;
            try {
                if (change % 7 == 0)
                    assertThat(api.send("DELETE", "/api/v1/zones/z" + zone, "")).matches("204|404.*");
                else
                    assertThat(api.send("PUT", "/api/v1/zones/z" + zone, "{" + members(change, 400) + "}"))
                            .startsWith("20");
            } catch (IOException | InterruptedException _) {
                return change;
            }
            acknowledged.put(zone, change);
            progress.release();
        }
    }

    private boolean holds(int zone, int change) throws Exception {
        String found = api.get("/api/v1/zones/z" + zone);
        return change % 7 == 0
                ? found.startsWith("404")
                : found.endsWith("'enabled':true," + members(change, 400) + "}");
    }

    @Test
    void everyAcknowledgedZoneChangeSurvivesKillAndNoneIsHalfMade() throws Exception {
        Map<Integer, Integer> acknowledged = new ConcurrentHashMap<>();
        Random random = new Random(4);
        start();
        api = Http.of(admin, directory.resolve("data"));
        for (int round = 0, next = 1; round < 8; round++) {
            Semaphore progress = new Semaphore(0);
            int first = next;
            CompletableFuture<Integer> writer =
                    CompletableFuture.supplyAsync(() -> changeZones(first, acknowledged, progress));
            assertThat(progress.tryAcquire(10 + random.nextInt(30), 1, TimeUnit.MINUTES))
                    .isTrue();
            programs.kill("isns");
            int unknown = writer.get();
            start();

            if (holds(unknown % 23, unknown)) acknowledged.put(unknown % 23, unknown);
            for (int zone = 0; zone < 23; zone++)
                assertThat(holds(zone, acknowledged.getOrDefault(zone, 0)))
                        .as("zone %d in round %d", zone, round)
                        .isTrue();
            next = unknown + 1;
        }
    }

    @Test
    void aFullDiskIsNamedAndLosesNothingOlder() throws Exception {
        Outside.privateMounts();
        Stream.of("sh", "mkdir", IFCP).forEach(Outside::program);
        // The small file system exists only in the server's own mount namespace.
        Process server = start(
                Outside.program("unshare"),
                "--mount",
                "sh",
                "-c",
                "mkdir data && mount -t tmpfs -o size=512k small data && exec \"$@\"",
                "sh");
        Path data = Path.of("/proc/" + server.pid() + "/cwd/data");
        api = Http.of(admin, data);
        int stored = 0;
        String answer = "201";
        for (; answer.startsWith("201") && stored < 100; stored++) {
            answer = api.send("PUT", "/api/v1/zones/z" + stored, "{" + members(stored, 400) + "}");
        }
        assertThat(answer).startsWith("507").contains("the disk is full. Nothing was changed");
        String before = api.get("/api/v1/zoning");
        assertThat(before).contains("'z" + (stored - 2) + "'").doesNotContain("'z" + (stored - 1) + "'");

        for (String file : List.of("isns.db", "isns.db-wal", "admin.token"))
            Files.copy(data.resolve(file), directory.resolve("data").resolve(file));
        programs.kill("isns");
        start();
        assertThat(api.get("/api/v1/zoning")).isEqualTo(before);
    }

    @Test
    void theZoneCommandsEditExportAndImport() throws Exception {
        start();
        assertThat(zone("add", "db", "2000000000000001", "20:00:00:00:00:00:00:02"))
                .isEqualTo(new Outside.Run(
                        0, "NAME  ENABLED  MEMBERS\ndb    true     20:00:00:00:00:00:00:01 20:00:00:00:00:00:00:02\n"));
        Path saved = Files.writeString(
                directory.resolve("saved.json"), zone("export").output());
        assertThat(zone("set", "db", "0x2000000000000003").output())
                .endsWith("db    true     20:00:00:00:00:00:00:03\n");
        assertThat(zone("delete", "db")).isEqualTo(new Outside.Run(0, ""));
        assertThat(zone("list", "db")).isEqualTo(new Outside.Run(1, "ifcp: there is no zone named db\n"));
        assertThat(zone("add", "db", "20:00").status()).isEqualTo(2);

        assertThat(zone("import", saved.toString()).output())
                .endsWith("20:00:00:00:00:00:00:01 20:00:00:00:00:00:00:02\n");
        programs.stop("isns");
        assertThat(zone("list").output())
                .contains("nothing listens there. Name it with --admin")
                .hasLineCount(1);
    }

    private Outside.Run zone(String... arguments) throws Exception {
        Stream<String> command = Stream.of(
                IFCP,
                "zone",
                "--admin",
                "127.0.0.1:" + admin,
                "--data",
                directory.resolve("data").toString());
        return Outside.run(Stream.concat(command, Stream.of(arguments)).toArray(String[]::new));
    }
}
