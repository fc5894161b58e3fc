package ifcp.isns.server.cluster.link;

import ifcp.core.Text;
import ifcp.core.io.Loop;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Refusal;
import ifcp.core.io.Refusals;
import ifcp.core.io.Wire;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers the calls of other members. */
public final class MemberListener {
    private static final Logger LOG = LoggerFactory.getLogger(MemberListener.class);
    static final Duration IDLE_TIME = Duration.ofSeconds(60);
    static final String NO_ROLE = " was not issued with --isns, so it cannot take part in the cluster";

    /** What a call comes to. */
    public sealed interface Answer {
        @SuppressWarnings("ArrayRecordComponent")
        record Reply(byte[] payload) implements Answer {}

        /** The call succeeds, and the connection then goes to the consumer, on the loop. */
        record Upgrade(Loop loop, Consumer<Wire> user) implements Answer {}
    }

    /** It may wait. */
    @FunctionalInterface
    public interface Handler {
        Answer answer(PeerIdentity caller, int code, byte[] request) throws IOException;
    }

    private final Executor workers;
    private final Refusals refusals;
    private final Handler handler;

    public MemberListener(Executor workers, Refusals refusals, Handler handler) {
        this.workers = workers;
        this.refusals = refusals;
        this.handler = handler;
    }

    static String lacksRole(PeerIdentity peer) {
        return "the certificate of " + peer + NO_ROLE;
    }

    public void accept(Wire wire) {
        if (wire.peer().mayBeIsnsServer()) {
            awaitCall(new MemberConnection(wire));
            return;
        }
        refusals.note(Refusal.AUTHENTICATION, wire.remoteAddress(), lacksRole(wire.peer()));
        new MemberConnection(wire).send(CallFailure.Kind.REFUSED.because(lacksRole(wire.peer())));
        wire.close();
    }

    private void awaitCall(MemberConnection connection) {
        Wire wire = connection.wire();
        PeerIdentity caller = wire.peer();
        connection.expect(
                IDLE_TIME,
                call -> workers.execute(() -> {
                    Runnable reply = serve(connection, caller, call);
                    wire.loop().execute(() -> {
                        if (connection.isOpen()) reply.run();
                    });
                }),
                _ -> {});
    }

    private Runnable serve(MemberConnection connection, PeerIdentity caller, MemberConnection.Frame call) {
        CallFailure failure;
        try {
            switch (handler.answer(caller, call.code, call.payload)) {
                case Answer.Upgrade(Loop loop, Consumer<Wire> user) -> {
                    return () -> connection.wire().moveTo(loop, () -> {
                        connection.send(MemberConnection.SUCCESS, new byte[0]);
                        user.accept(connection.wire());
                    });
                }
                case Answer.Reply(byte[] payload)
                when payload.length <= MemberConnection.MAX_PAYLOAD -> {
                    return () -> {
                        awaitCall(connection);
                        connection.send(MemberConnection.SUCCESS, payload);
                    };
                }
                case Answer.Reply _ ->
                    failure =
                            CallFailure.Kind.REFUSED.because("the answer has more than 64 MiB. Ask the leader itself");
            }
        } catch (CallFailure known) {
            failure = known;
        } catch (IOException other) {
            failure = CallFailure.Kind.UNDECIDED.because(Text.cause(other));
        } catch (RuntimeException fault) {
            LOG.error("A call of another member failed", fault);
            failure = CallFailure.Kind.UNDECIDED.because("the other member's log has the cause");
        }
        CallFailure told = failure;
        return () -> {
            awaitCall(connection);
            connection.send(told);
        };
    }
}
