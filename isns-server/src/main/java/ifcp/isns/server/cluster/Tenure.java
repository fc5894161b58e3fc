package ifcp.isns.server.cluster;

import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Wire;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.cluster.link.CallFailure;
import ifcp.isns.server.cluster.raft.Contents;
import ifcp.isns.server.cluster.raft.ReplicatedLog;
import ifcp.isns.server.database.Change;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.IsnsObject;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * The iSNS server of one leader in one term. It starts from what is committed, and is thrown away with all that was not,
 * so a failover looks to the clients like the restart of a single server.
 */
final class Tenure {
    /** Starts the server on a network and a storage that hold its answers back. */
    @FunctionalInterface
    interface Starter {
        IsnsServer start(Network network, Database.Storage storage) throws IOException;
    }

    private final long term;
    private final Loop loop;
    private final Commits commits;
    private final IsnsServer server;
    private final Set<HeldWire> wires = new HashSet<>();
    private final Queue<CompletableFuture<Long>> waits = new ArrayDeque<>();
    private Consumer<Wire> acceptor = Wire::reset;
    private volatile boolean over;

    /** Call it from outside the loop. */
    Tenure(long term, Loop loop, Network network, Supplier<List<IsnsObject>> stored, Commits.Log log, Starter starter)
            throws IOException {
        this.term = term;
        this.loop = loop;
        commits = new Commits(loop, log, ReplicatedLog.LEASE, this::end);
        server = starter.start(new HeldNetwork(network), new Database.Storage() {
            @Override
            public void load(Consumer<IsnsObject> each) {
                stored.get().forEach(each);
            }

            @Override
            public void save(List<Change> changes) throws IOException {
                commits.add(Contents.edits(changes));
            }
        });
    }

    long term() {
        return term;
    }

    IsnsServer server() {
        return server;
    }

    boolean isOver() {
        return over;
    }

    /** Call it on the loop. */
    void accept(Wire wire, InetSocketAddress client, PeerIdentity identity) {
        if (over) wire.reset();
        else acceptor.accept(hold(wire, client, identity));
    }

    /** Completes with the term once all changes so far are committed. Any thread may call it. */
    CompletableFuture<Long> settled() {
        return await(commits::whenSafe);
    }

    /** Like {@link #settled}, but a majority must answer after this call. */
    CompletableFuture<Long> confirmed() {
        return await(commits::whenConfirmed);
    }

    private CompletableFuture<Long> await(Consumer<Runnable> when) {
        CompletableFuture<Long> wait = new CompletableFuture<>();
        boolean queued = loop.tryExecute(() -> {
            if (over) {
                wait.completeExceptionally(lost());
                return;
            }
            waits.add(wait);
            // Commits runs its tasks in order.
            when.accept(() -> waits.remove().complete(term));
        });
        return queued ? wait : CompletableFuture.failedFuture(lost());
    }

    private static CallFailure lost() {
        return CallFailure.Kind.NOT_NOW.because("it no longer leads a majority");
    }

    /** Any thread may call it, also more than once. */
    synchronized void end() {
        if (over) return;
        over = true;
        loop.execute(() -> {
            commits.end();
            List.copyOf(wires).forEach(HeldWire::reset);
            waits.forEach(wait -> wait.completeExceptionally(lost()));
        });
        server.stop();
    }

    private HeldWire hold(Wire wire, InetSocketAddress remote, PeerIdentity identity) {
        HeldWire held = new HeldWire(wire, remote, identity, commits, wires::remove);
        wires.add(held);
        if (over) held.reset();
        return held;
    }

    /** The member owns the listening socket, which outlasts each tenure. */
    private final class HeldNetwork implements Network {
        private final Network network;

        HeldNetwork(Network network) {
            this.network = network;
        }

        @Override
        public Acceptor listen(Loop loop, InetSocketAddress address, Consumer<Wire> accepted) {
            acceptor = accepted;
            return new Acceptor() {
                @Override
                public InetSocketAddress address() {
                    return address;
                }

                @Override
                public void close() {}
            };
        }

        @Override
        public void connect(
                Loop loop,
                InetAddress from,
                InetSocketAddress to,
                Duration timeout,
                Consumer<Wire> connected,
                Consumer<String> failed) {
            network.connect(loop, from, to, timeout, holding(connected), failed);
        }

        @Override
        public void connectDatagrams(
                Loop loop, InetAddress from, InetSocketAddress to, Consumer<Wire> connected, Consumer<String> failed) {
            network.connectDatagrams(loop, from, to, holding(connected), failed);
        }

        private Consumer<Wire> holding(Consumer<Wire> connected) {
            return wire -> connected.accept(hold(wire, wire.remoteAddress(), wire.peer()));
        }
    }
}
