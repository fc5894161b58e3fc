package ifcp.server.linux;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import ifcp.server.fixture.Lab;
import ifcp.server.fixture.NamespaceHttp;
import ifcp.server.fixture.Programs;
import ifcp.server.fixture.TwoLabs;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Grows the near site's name server into a cluster while a host writes, and kills the cluster's leader. */
final class Failovers {
    private static final List<String> NAMES = List.of("isns", "second", "third");
    private static final String MEMBERS = "isns=192.0.2.1:3301,second=192.0.2.1:3302,third=192.0.2.1:3303";

    private final TwoLabs sites;
    private final Lab near;

    Failovers(TwoLabs sites) {
        this.sites = sites;
        near = sites.near;
    }

    /** Prints how long each took, until the host was logged in to a disk that was zoned after the kill. */
    void strikeLeaders(int count) throws Exception {
        try (NamespaceHttp http = new NamespaceHttp(near)) {
            near.programs.stop("isns");
            start("isns");
            near.programs.awaitLog("isns", "The cluster has the data of isns.db");
            start("second");
            start("third");
            listMembersAndAddDisks(count);
            String leader = awaitCluster(http);
            JsonNode before = http.call(8420, near.directory, "GET", "/api/v1/sessions", "")
                    .json()
                    .get(0);

            for (int round = 1; round <= count; round++) {
                String survivor = NAMES.get((NAMES.indexOf(leader) + 1) % 3);
                String disk = disk(round);
                String path = "/api/v1/zones/new-" + round;
                near.programs.kill(leader);
                long killed = System.nanoTime();
                String zone = "{'members': ['%s', '%s']}".formatted(TwoLabs.HOST, disk);
                Outside.await(
                        "the zone is made",
                        () -> call(http, survivor, "PUT", path, zone).status() < 300);
                Outside.await(
                        "the host logs in",
                        () -> session(http, disk).path("loggedIn").asBoolean());
                System.out.printf(
                        "Zoned and logged in %.1f s after the leader was killed%n", (System.nanoTime() - killed) / 1e9);

                sites.awaitWrites();
                if (round == count) break;
                start(leader);
                leader = awaitCluster(http);
            }

            JsonNode after = session(http, TwoLabs.DISK);
            for (String field : List.of("/id", "/localId", "/remoteId", "/alias", "/loggedIn"))
                assertThat(after.at(field))
                        .as(sites.logs())
                        .isNotEqualTo(MissingNode.getInstance())
                        .isEqualTo(before.at(field));
        }
    }

    private static String disk(int number) {
        return "20:00:52:54:00:fd:00:%02x".formatted(number);
    }

    private void listMembersAndAddDisks(int count) throws Exception {
        String disks = IntStream.rangeClosed(1, count)
                .mapToObj(number -> ", {disk: %d.img, size: 1MiB, wwpn: '%s'}".formatted(number, disk(number)))
                .collect(Collectors.joining());
        for (Lab site : List.of(near, sites.far)) {
            Path config = site.directory.resolve("gateway.yaml");
            Files.writeString(
                    config,
                    Files.readString(config)
                            .replace(
                                    "servers: 192.0.2.1",
                                    "servers: ['192.0.2.1:3205', '192.0.2.1:3204', '192.0.2.1:3203']")
                            .replace("{fcoe: fc2}", "{fcoe: fc2}" + disks));
            site.programs.signal("gateway", "HUP");
        }
        sites.far.programs.awaitLog("gateway", disk(count) + " logged in");
    }

    private void start(String name) throws IOException {
        int index = NAMES.indexOf(name);
        String options =
                "isns-server --security none --listen 192.0.2.1:%d --admin 127.0.0.1:%d --data %s --member %3$s --cluster %s"
                        .formatted(3205 - index, 8419 - index, name, MEMBERS);
        near.start(name, (Programs.IFCP + " " + options).split(" ", -1));
    }

    /** Returns the leader. */
    private String awaitCluster(NamespaceHttp http) throws Exception {
        List<String> leaders = new ArrayList<>();
        for (String name : NAMES) near.programs.awaitLog(name, "listens");
        Outside.await("three members serve both gateways", () -> {
            for (String name : NAMES) {
                JsonNode status = call(http, name, "GET", "/api/v1/cluster", "").json();
                if (!status.path("quorum").asBoolean()
                        || !status.path("warnings").isEmpty()) return false;
                leaders.add(status.path("leader").asText());
            }
            return call(http, "isns", "GET", "/api/v1/fabric/gateways", "")
                    .json()
                    .findValuesAsText("connected")
                    .equals(List.of("true", "true"));
        });
        return leaders.getLast();
    }

    private NamespaceHttp.Answer call(NamespaceHttp http, String member, String method, String path, String body)
            throws IOException, InterruptedException {
        return http.call(8419 - NAMES.indexOf(member), near.directory.resolve(member), method, path, body);
    }

    private JsonNode session(NamespaceHttp http, String disk) throws IOException, InterruptedException {
        return http.call(8420, near.directory, "GET", "/api/v1/sessions", "")
                .json()
                .valueStream()
                .filter(session -> session.toString().contains(disk))
                .findFirst()
                .orElse(MissingNode.getInstance());
    }
}
