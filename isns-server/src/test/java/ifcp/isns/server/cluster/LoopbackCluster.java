package ifcp.isns.server.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.FileTrees;
import ifcp.core.Wwn;
import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.core.io.Refusals;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.isns.server.cluster.link.CallFailure;
import ifcp.isns.server.cluster.link.Member;
import ifcp.testing.Outside;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Members with real threads, sockets and files, in this process. Their API makes and lists zones. */
final class LoopbackCluster implements AutoCloseable {
    private record Running(ClusterMember member, NettyLoop serversLoop, NettyLoop replicationLoop) {}

    private final Path directory;
    private final Map<String, Member> addresses = new HashMap<>();
    private final Map<String, Running> running = new HashMap<>();

    LoopbackCluster(Path directory) throws IOException {
        this.directory = directory;
        for (String name : List.of("a", "b", "c", "d")) move(name);
    }

    Member address(String name) {
        return addresses.get(name);
    }

    Path data(String name) throws IOException {
        return Files.createDirectories(directory.resolve(name));
    }

    ClusterMember member(String name) {
        return running.get(name).member();
    }

    /** Starts members that list a, b and c, and waits until they serve. */
    void start(String... names) throws Exception {
        for (String name : names) launch(name, "abc", false);
        awaitQuorum(names);
    }

    /** @param listed the members' names, of one letter each */
    void launch(String name, String listed, boolean openZoning) throws IOException {
        NettyLoop loop = new NettyLoop("isns");
        NettyLoop replication = new NettyLoop("cluster");
        Network network = new NettyNetwork();
        ClusterMember member = new ClusterMember(
                new IsnsSettings(
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), Outside.freePort()), openZoning),
                new ClusterSettings(
                        name, Stream.of(listed.split("", 0)).map(addresses::get).toList()),
                data(name),
                new ClusterMember.Setting(
                        loop, replication, network, network, network, new Refusals(), InstantSource.system()),
                (server, request) -> CompletableFuture.supplyAsync(
                                () -> serve(server, new String(request, UTF_8)), loop)
                        .join()
                        .getBytes(UTF_8));
        running.put(name, new Running(member, loop, replication));
    }

    private static String serve(IsnsServer server, String request) {
        String[] words = request.split(" ", -1);
        try {
            if (words.length == 2)
                server.admin()
                        .putZone(
                                words[0],
                                LongStream.rangeClosed(1, Long.parseLong(words[1]))
                                        .mapToObj(Wwn::new)
                                        .toList());
        } catch (IsnsException refused) {
            return refused.getMessage();
        }
        return server.admin().zones().stream()
                .map(zone -> zone.name() + ":" + zone.members().size())
                .collect(Collectors.joining(" "));
    }

    void awaitQuorum(String... names) throws Exception {
        for (String name : names)
            Outside.await(
                    name + " serves", () -> member(name).status().problem().isEmpty());
    }

    /** Waits until the member's own problem, or that of a member which it watches, has these words. */
    void awaitWords(String name, String words) throws Exception {
        try {
            Outside.await(
                    name + " says " + words,
                    () -> member(name).status().toString().contains(words));
        } catch (AssertionError late) {
            throw new AssertionError(member(name).status().toString(), late);
        }
    }

    /** A busy machine can cause an election at any time, so a call that may pass later is repeated. */
    private static <T> T patiently(Callable<T> call) throws Exception {
        for (int tries = 0; ; tries++) {
            try {
                return call.call();
            } catch (CallFailure failure) {
                if (tries == 300
                        || !Set.of(CallFailure.Kind.NOT_NOW, CallFailure.Kind.UNDECIDED)
                                .contains(failure.kind())) throw failure;
                Thread.sleep(100);
            }
        }
    }

    /** Waits for a refusal in these words, since a busy machine can give another for a moment. The call must never pass. */
    static void awaitRefusal(Callable<?> call, String... words) throws Exception {
        Outside.await("a refusal that says " + List.of(words), () -> {
            try {
                throw new AssertionError("the call passed, with " + call.call());
            } catch (CallFailure refusal) {
                return Stream.of(words).allMatch(refusal.getMessage()::contains);
            }
        });
    }

    /** A newcomer that is slow to answer is refused, so the call is repeated whatever the failure. */
    void add(String at, String name) throws Exception {
        Outside.await(name + " is added", () -> {
            try {
                member(at).add(address(name));
                return true;
            } catch (CallFailure _) {
                return false;
            }
        });
    }

    void remove(String at, String name) throws Exception {
        Outside.await(name + " is removed", () -> {
            try {
                member(at).remove(name);
                return true;
            } catch (CallFailure failure) {
                // An earlier try, whose outcome was open, has done it.
                return failure.kind() == CallFailure.Kind.NO_SUCH;
            }
        });
    }

    /** Gives a member that is not running another address. */
    void move(String name) throws IOException {
        addresses.put(name, Member.parse(name + "=127.0.0.1:" + Outside.freePort()));
    }

    void putZone(String at, String zone, int ports) throws Exception {
        patiently(() -> member(at).change((zone + " " + ports).getBytes(UTF_8)));
    }

    String zones(String at) throws Exception {
        return new String(patiently(() -> member(at).read(new byte[0])), UTF_8);
    }

    List<String> membersAt(String name) {
        return member(name).status().members().stream()
                .map(seat -> seat.member().name())
                .toList();
    }

    String leader() throws Exception {
        List<String> leaders = new ArrayList<>();
        Outside.await(
                "a leader",
                () -> leaders.addAll(running.keySet().stream()
                        .filter(name -> member(name).server().isPresent())
                        .toList()));
        return leaders.getFirst();
    }

    void stop(String... names) {
        for (String name : names) {
            Running stopped = running.remove(name);
            stopped.member().stop();
            stopped.replicationLoop().close();
            stopped.serversLoop().close();
        }
    }

    void wipe(String name) throws IOException {
        FileTrees.delete(data(name));
    }

    @Override
    public void close() {
        stop(running.keySet().toArray(String[]::new));
    }
}
