package ifcp.isns.server.cluster.link;

import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.Wire;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Makes calls to other members, and keeps a few connections for the next calls. Any thread may use it. */
public final class MemberDialer {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(2);
    private static final int MAX_IDLE = 4;

    private final Loop loop;
    private final Network network;
    private final InetAddress from;
    private final Rebuffs rebuffs;
    private final Map<InetSocketAddress, Deque<MemberConnection>> idle = new HashMap<>();

    public MemberDialer(Loop loop, Network network, InetAddress from) {
        this.loop = loop;
        this.network = network;
        this.from = from;
        rebuffs = new Rebuffs(loop::nanoTime);
    }

    /** Fails with a {@link CallFailure}. The patience holds for connecting, and again for the answer. */
    public CompletableFuture<byte[]> call(InetSocketAddress to, int code, byte[] request, Duration patience) {
        return exchange(to, code, request, patience, connection -> keep(to, connection));
    }

    /** Makes a call after which the connection carries another protocol. It completes on the loop. */
    public void upgrade(
            InetSocketAddress to,
            int code,
            byte[] request,
            Duration patience,
            Consumer<Wire> upgraded,
            Runnable failed) {
        exchange(to, code, request, patience, connection -> upgraded.accept(connection.wire()))
                .whenComplete((_, failure) -> {
                    if (failure != null) loop.execute(failed);
                });
    }

    private CompletableFuture<byte[]> exchange(
            InetSocketAddress to, int code, byte[] request, Duration patience, Consumer<MemberConnection> succeeded) {
        CompletableFuture<byte[]> answer = new CompletableFuture<>();
        Consumer<MemberConnection> ask = connection -> {
            connection.expect(
                    patience,
                    reply -> {
                        if (reply.code == MemberConnection.SUCCESS) {
                            succeeded.accept(connection);
                            answer.complete(reply.payload);
                        } else {
                            keep(to, connection);
                            answer.completeExceptionally(reply.asFailure());
                        }
                    },
                    cause -> {
                        rebuffs.onFailure(to, cause);
                        // The other connections took the same path, and would each cost a time-out.
                        List.copyOf(idle.getOrDefault(to, new ArrayDeque<>())).forEach(other -> other.abort(cause));
                        answer.completeExceptionally(CallFailure.Kind.UNDECIDED.because(cause));
                    });
            connection.send(code, request);
        };
        if (!loop.tryExecute(() -> obtain(to, patience, ask, answer)))
            answer.completeExceptionally(CallFailure.Kind.NOT_NOW.because("the member is stopping"));
        return answer;
    }

    private void obtain(
            InetSocketAddress to, Duration patience, Consumer<MemberConnection> ask, CompletableFuture<byte[]> answer) {
        Deque<MemberConnection> spare = idle.get(to);
        if (spare != null) {
            ask.accept(forget(to, spare.getLast()));
            return;
        }

        Optional<String> rebuff = rebuffs.against(to);
        if (rebuff.isPresent()) {
            answer.completeExceptionally(CallFailure.Kind.NOT_NOW.because(rebuff.get()));
            return;
        }
        Consumer<String> failed = cause -> {
            rebuffs.onFailure(to, cause);
            answer.completeExceptionally(CallFailure.Kind.NOT_NOW.because(cause));
        };
        Runnable cancelTimeout = loop.schedule(patience, () -> failed.accept("no connection in time"));
        network.connect(
                loop,
                from,
                to,
                CONNECT_TIMEOUT,
                wire -> {
                    cancelTimeout.run();
                    if (!wire.peer().mayBeIsnsServer()) {
                        wire.reset();
                        failed.accept(MemberListener.lacksRole(wire.peer()));
                    } else if (answer.isDone()) {
                        keep(to, new MemberConnection(wire));
                    } else {
                        ask.accept(new MemberConnection(wire));
                    }
                },
                cause -> {
                    cancelTimeout.run();
                    failed.accept(cause);
                });
    }

    private void keep(InetSocketAddress to, MemberConnection connection) {
        Deque<MemberConnection> spare = idle.computeIfAbsent(to, _ -> new ArrayDeque<>());
        spare.add(connection);
        // This end gives a connection up first, so that no call meets the other end's close.
        connection.expect(
                MemberListener.IDLE_TIME.dividedBy(2),
                _ -> forget(to, connection).abort("it spoke out of turn"),
                _ -> forget(to, connection));
        if (spare.size() > MAX_IDLE) spare.getFirst().abort("it is not needed");
    }

    private MemberConnection forget(InetSocketAddress to, MemberConnection connection) {
        idle.computeIfPresent(to, (_, spare) -> spare.remove(connection) && spare.isEmpty() ? null : spare);
        return connection;
    }
}
