package ifcp.server.cluster;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.io.PeerIdentity;
import ifcp.security.FabricAuthority;
import ifcp.server.fixture.Lab;
import ifcp.server.fixture.NamespaceHttp;
import ifcp.server.fixture.Programs;
import ifcp.server.fixture.TwoLabs;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;

/** Three members under TLS, each in a namespace of its own, with a link between each two. */
final class ClusterLab implements AutoCloseable {
    static final List<String> NAMES = List.of("a", "b", "c");

    private final Map<String, Lab> labs = new LinkedHashMap<>();
    private final Map<String, NamespaceHttp> clients = new HashMap<>();
    private final Path directory;

    ClusterLab(Path directory) throws Exception {
        TwoLabs.requireCuts();
        this.directory = directory;
        FabricAuthority authority = FabricAuthority.create(directory.resolve("ca"), InstantSource.system());
        for (String name : NAMES) {
            Lab lab = new Lab(Files.createDirectory(directory.resolve(name)));
            labs.put(name, lab);
            clients.put(name, new NamespaceHttp(lab));
            lab.ip("address add " + address(name) + "/32 dev lo");
            authority
                    .issue(new PeerIdentity.Certified(Optional.empty(), true, Set.of()), List.of(), Duration.ofDays(90))
                    .write(lab.directory.resolve("pki"));
        }
    }

    private static String address(String name) {
        return "192.0.2." + (NAMES.indexOf(name) + 1);
    }

    /** Each link's ends are named for the members that they lead to. */
    void link(Duration oneWay) throws Exception {
        for (String pair : List.of("ab", "bc", "ca")) {
            String one = pair.substring(0, 1);
            String other = pair.substring(1);
            Lab near = labs.get(one);
            if (oneWay.isZero()) near.ip("link add %s type veth peer name %s".formatted(pair, other + one));
            else delay(near, pair, other + one, oneWay);
            near.ip("link set %s netns %d"
                    .formatted(other + one, labs.get(other).pid()));
            route(one, other);
            route(other, one);
        }
    }

    private void delay(Lab lab, String one, String other, Duration oneWay) throws Exception {
        String program = directory.resolve("wan-delay").toString();
        if (!Files.exists(Path.of(program)))
            lab.succeed(
                    "gcc",
                    "-O2",
                    "-o",
                    program,
                    Outside.PROJECT.resolve("lab/wan-delay.c").toString());
        lab.start("delay", program, one, other, Long.toString(2 * oneWay.toMillis()), "0", "100");
        Outside.await(
                "the link exists", () -> lab.run("ip", "link", "show", other).status() == 0);
    }

    private void route(String from, String to) throws Exception {
        labs.get(from).ip("link set dev %s up".formatted(from + to));
        labs.get(from).ip("route add %s dev %s".formatted(address(to), from + to));
    }

    void start(String... names) throws Exception {
        String all = NAMES.stream().map(name -> name + "=" + address(name)).collect(Collectors.joining(","));
        for (String name : names) {
            String options =
                    "isns-server --data data --security tls --credentials pki --admin-tls false --member %s --cluster %s";
            labs.get(name).start("member", (Programs.IFCP + " " + options.formatted(name, all)).split(" ", -1));
        }
    }

    void awaitHealthy(String... names) throws Exception {
        for (String name : names) await(name + " is healthy", () -> statusOf(name, "/health") == 200);
    }

    private int statusOf(String name, String path) throws InterruptedException {
        try {
            return call(name, "GET", path, "").status();
        } catch (IOException _) {
            return 0;
        }
    }

    void await(String what, Callable<Boolean> condition) throws Exception {
        try {
            Outside.await(what, condition);
        } catch (AssertionError late) {
            throw new AssertionError(late.getMessage() + "\n" + logs(), late);
        }
    }

    NamespaceHttp.Answer call(String name, String method, String path, String body)
            throws IOException, InterruptedException {
        return clients.get(name).call(8419, data(name), method, path, body);
    }

    JsonNode status(String name) throws Exception {
        return call(name, "GET", "/api/v1/cluster", "").json();
    }

    /** All members must run. */
    String leader() throws Exception {
        List<String> found = new ArrayList<>();
        await("a leader", () -> {
            for (String name : NAMES) if (status(name).path("leader").asText().equals(name)) found.add(name);
            return !found.isEmpty();
        });
        return found.getFirst();
    }

    static String[] othersThan(String name) {
        return NAMES.stream().filter(other -> !other.equals(name)).toArray(String[]::new);
    }

    Path data(String name) {
        return labs.get(name).directory.resolve("data");
    }

    Outside.Run ifcp(String name, String command) throws Exception {
        return labs.get(name).run((Programs.IFCP + " " + command + " --data " + data(name)).split(" ", -1));
    }

    void kill(String... names) throws InterruptedException {
        for (String name : names) labs.get(name).programs.kill("member");
    }

    void signal(String name, String signal) throws Exception {
        labs.get(name).programs.signal("member", signal);
    }

    /** Packets for this member vanish, on the links whose names match. It can still send. */
    void deafen(String name, String links) throws Exception {
        drop(name, "iifname \"%s\"".formatted(links));
    }

    /** This member's heartbeats and empty entries arrive, but no packet that is as long as a change of a large zone. */
    void choke(String name) throws Exception {
        for (String other : othersThan(name)) drop(other, "iifname \"%s\" meta length > 1000".formatted(other + name));
    }

    private void drop(String at, String packets) throws Exception {
        labs.get(at)
                .succeed(
                        Outside.program("nft"),
                        "table inet cut { chain in { type filter hook input priority 0; %s drop; }; }"
                                .formatted(packets));
    }

    /** Packets vanish in both directions, and no sender is told. */
    void isolate(String name) throws Exception {
        deafen(name, name + "*");
        for (String other : othersThan(name)) deafen(other, other + name);
    }

    void mend() throws Exception {
        for (Lab lab : labs.values()) lab.succeed(Outside.program("nft"), "flush ruleset");
    }

    String logs() throws IOException {
        StringBuilder all = new StringBuilder();
        for (Lab lab : labs.values()) all.append(lab.programs.allLogs().replaceAll(".*Zone \\S+ now has.*\n", ""));
        return all.toString();
    }

    @Override
    public void close() throws InterruptedException {
        clients.values().forEach(NamespaceHttp::close);
        for (Lab lab : labs.values()) lab.close();
    }
}
