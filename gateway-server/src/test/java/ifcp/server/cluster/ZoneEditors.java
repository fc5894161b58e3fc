package ifcp.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.server.cluster.History.Outcome;
import ifcp.server.fixture.NamespaceHttp;
import java.io.IOException;
import java.net.ConnectException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Two clients that edit one zone and a third that only reads it, at each member, until they are closed. */
final class ZoneEditors implements AutoCloseable {
    private static final String ZONE = "/api/v1/zones/shared";
    private static final Duration PAUSE = Duration.ofMillis(60);

    /** They make each change of the zone too long for {@link ClusterLab#choke}. */
    private static final int FIRST_PORTS = 100;

    final History history = new History();

    private final ClusterLab cluster;
    private final AtomicInteger lastPort = new AtomicInteger(FIRST_PORTS);
    private final Map<String, Integer> outcomes = new ConcurrentHashMap<>();
    private final Set<String> surprises = ConcurrentHashMap.newKeySet();
    private final List<Thread> clients = new ArrayList<>();
    private volatile boolean closed;

    ZoneEditors(ClusterLab cluster) throws Exception {
        this.cluster = cluster;
        List<String> members = new ArrayList<>();
        for (int port = 1; port <= FIRST_PORTS; port++) {
            members.add(nameOf(port));
            history.added(port, new History.Edit(System.nanoTime(), System.nanoTime(), Outcome.ACKNOWLEDGED));
        }
        cluster.await(
                "the zone exists",
                () -> cluster.call("a", "PUT", ZONE, "{'members': " + members + "}")
                                .status()
                        < 300);
        for (String member : ClusterLab.NAMES)
            clients.add(Thread.ofPlatform().daemon().start(() -> watch(member)));
        for (int i = 0; i < 6; i++) {
            String member = ClusterLab.NAMES.get(i % 3);
            Random random = new Random(i);
            clients.add(Thread.ofPlatform().daemon().start(() -> work(member, random)));
        }
    }

    /** It does not wait for changes, so it also reads at a deposed leader that still takes itself for the leader. */
    private void watch(String member) {
        try {
            while (!closed) {
                read(member);
                Thread.sleep(PAUSE);
            }
        } catch (InterruptedException | RuntimeException failure) {
            surprises.add(failure.toString());
        }
    }

    private void work(String member, Random random) {
        try {
            while (!closed) {
                int port = lastPort.incrementAndGet();
                Outcome addition = add(member, port);

                if (addition == Outcome.ACKNOWLEDGED && random.nextInt(4) > 0)
                    history.removed(port, edit(member, "remove", port));
                Thread.sleep(PAUSE);
            }
        } catch (InterruptedException | RuntimeException failure) {
            surprises.add(failure.toString());
        }
    }

    Outcome add(String member) throws InterruptedException {
        return add(member, lastPort.incrementAndGet());
    }

    private Outcome add(String member, int port) throws InterruptedException {
        History.Edit addition = edit(member, "add", port);
        history.added(port, addition);
        return addition.outcome();
    }

    private static String nameOf(int port) {
        return "'20%014x'".formatted(port);
    }

    private History.Edit edit(String member, String verb, int port) throws InterruptedException {
        long start = System.nanoTime();
        Outcome outcome;
        try {
            NamespaceHttp.Answer answer =
                    cluster.call(member, "PATCH", ZONE, "{'%s': [%s]}".formatted(verb, nameOf(port)));
            outcome = answer.status() < 300
                    ? Outcome.ACKNOWLEDGED
                    : answer.status() == 503 ? Outcome.REFUSED : Outcome.UNKNOWN;
            if (!Set.of(200, 503, 504).contains(answer.status())) surprises.add(answer.toString());
            outcomes.merge(member + outcome, 1, Integer::sum);
        } catch (ConnectException _) {
            outcome = Outcome.REFUSED;
        } catch (IOException _) {
            outcome = Outcome.UNKNOWN;
        }
        return new History.Edit(start, System.nanoTime(), outcome);
    }

    /** Returns whether the member showed the zone. */
    boolean read(String member) throws InterruptedException {
        long start = System.nanoTime();
        try {
            NamespaceHttp.Answer answer = cluster.call(member, "GET", ZONE, "");
            if (!Set.of(200, 503).contains(answer.status())) surprises.add(answer.toString());
            if (answer.status() != 200) return false;
            BitSet ports = new BitSet();
            answer.json()
                    .path("members")
                    .forEach(name -> ports.set((int) Wwn.parse(name.asText()).bits()));
            history.read(new History.Read(start, System.nanoTime(), ports));
            return true;
        } catch (IOException _) {
            return false;
        }
    }

    /** Waits until each of these members has given this answer to some more changes. */
    void await(Outcome outcome, String... members) throws Exception {
        for (String member : members) {
            int wanted = outcomes.getOrDefault(member + outcome, 0) + 6;
            cluster.await(
                    outcome + " at " + member + "; " + surprises,
                    () -> outcomes.getOrDefault(member + outcome, 0) >= wanted);
        }
    }

    /** Ends the clients, and reads the zone once more at each member. */
    void finish() throws Exception {
        close();
        for (Thread client : clients) client.join();
        for (String member : ClusterLab.NAMES) cluster.await("a last read at " + member, () -> read(member));
        assertThat(surprises).isEmpty();
    }

    @Override
    public void close() {
        closed = true;
    }
}
