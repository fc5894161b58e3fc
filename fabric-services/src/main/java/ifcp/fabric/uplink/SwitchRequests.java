package ifcp.fabric.uplink;

import ifcp.core.CommonTransport;
import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.FrameBuilder;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** The requests that one uplink's N_Ports have open with the switch's services. It belongs to the control loop. */
final class SwitchRequests {
    /** So that a switch's processor is not flooded. Further requests wait, and no N_Port has more than a few. */
    private static final int MAX_OPEN = 16;

    private static final int MAX_REPLY = 256 << 10;
    private static final int EXCHANGES = 0x8000;
    private static final Duration BUSY_PAUSE = Duration.ofSeconds(1);

    /** Reasons of a reject that ask for patience: busy, server not available, and command or session under way. */
    private static final Set<Integer> TRY_LATER = Set.of(0x05, 0x0D, 0x0E);

    private static final int BUSY_TRIES = 3;

    /** How long to wait for an answer, and how often to ask. */
    record Patience(Duration each, int tries) {
        static final Patience USUAL = new Patience(FcTimeouts.E_D_TOV.multipliedBy(2), 3);

        /** For a service that a switch need not have. */
        static final Patience BRIEF = new Patience(FcTimeouts.E_D_TOV, 1);
    }

    /**
     * @param reason the reason code of a reject
     * @param body what follows the header of a Common Transport accept
     */
    record Reply(boolean accepted, int reason, ByteBuffer body) {
        private static final int UNABLE = 0x09;

        /** Whether a query was carried out. A name server that finds nothing says that it is unable. */
        boolean answersQuery() {
            return accepted || reason == UNABLE;
        }
    }

    private final Loop loop;
    private final Queue<Request> queued = new ArrayDeque<>();
    private final Map<Integer, Request> open = new HashMap<>();
    private int exchange;

    SwitchRequests(Loop loop) {
        this.loop = loop;
    }

    /** Fails if the service stays silent or busy. */
    CompletableFuture<Reply> linkService(NodePort from, int to, byte[] payload, Patience patience) {
        return submit(new Request(from, FcHeader.R_CTL_ELS_REQUEST, to, payload, patience));
    }

    /** Fails if the service stays silent or busy. */
    CompletableFuture<Reply> commonTransport(NodePort from, int to, byte[] message, Patience patience) {
        return submit(new Request(from, FcHeader.R_CTL_CT_REQUEST, to, message, patience));
    }

    void onReply(NodePort to, FcFrame frame) {
        Request request = open.get(frame.originatorExchange());
        if (request != null
                && request.from.equals(to)
                && request.to == frame.source()
                && frame.routing() == (request.routing | 1)) request.add(frame);
    }

    /** The port's requests never complete. */
    void cancel(NodePort from) {
        cancel(request -> request.from.equals(from));
    }

    void close() {
        cancel(_ -> true);
    }

    private void cancel(Predicate<Request> which) {
        queued.removeIf(which);
        open.values().stream().filter(which).forEach(request -> request.timeout.cancel());
        open.values().removeIf(which);
        proceed();
    }

    private CompletableFuture<Reply> submit(Request request) {
        queued.add(request);
        proceed();
        return request.answered;
    }

    private void proceed() {
        while (open.size() < MAX_OPEN && !queued.isEmpty()) queued.remove().send();
    }

    private final class Request {
        private final NodePort from;
        private final int routing;
        private final int to;
        private final byte[] payload;
        private final Patience patience;
        private final CompletableFuture<Reply> answered = new CompletableFuture<>();
        private final Alarm timeout = new Alarm(loop);
        private final ByteArrayOutputStream reply = new ByteArrayOutputStream();
        private int id;
        private int tries;
        private int nextCount;

        Request(NodePort from, int routing, int to, byte[] payload, Patience patience) {
            this.from = from;
            this.routing = routing;
            this.to = to;
            this.payload = payload;
            this.patience = patience;
        }

        private boolean isLinkService() {
            return routing == FcHeader.R_CTL_ELS_REQUEST;
        }

        void send() {
            do exchange = (exchange + 1) % EXCHANGES;
            while (open.containsKey(exchange));
            id = exchange;
            open.put(id, this);
            reply.reset();
            from.post(FrameBuilder.request(
                            routing, isLinkService() ? FcHeader.TYPE_ELS : FcHeader.TYPE_CT, to, from.portId(), id)
                    .build(payload));
            timeout.set(patience.each(), () -> retry(patience.tries()));
        }

        private void retry(int mostTries) {
            open.remove(id);
            if (++tries < mostTries) {
                send();
                return;
            }
            proceed();
            answered.completeExceptionally(new IOException("the switch does not answer"));
        }

        /** After a lost frame the reply is never whole, and the request is repeated. */
        void add(FcFrame frame) {
            boolean fits =
                    frame.startsSequence() ? reply.size() == 0 : reply.size() > 0 && frame.sequenceCount() == nextCount;
            if (!fits || reply.size() + frame.payloadLength() > MAX_REPLY) return;
            reply.writeBytes(frame.payload());
            nextCount = (frame.sequenceCount() + 1) & 0xFFFF;
            if (frame.endsSequence()) read(ByteBuffer.wrap(reply.toByteArray())).ifPresent(this::onWhole);
        }

        private Optional<Reply> read(ByteBuffer message) {
            if (isLinkService()) {
                return message.hasRemaining()
                        ? Optional.of(new Reply(
                                message.get(0) == Els.ACC,
                                message.remaining() > 5 ? message.get(5) & 0xFF : 0,
                                message))
                        : Optional.empty();
            }
            if (message.remaining() < CommonTransport.LENGTH) return Optional.empty();
            boolean accepted = CommonTransport.read(message).code() == CommonTransport.ACCEPT;
            return Optional.of(new Reply(accepted, message.get(13) & 0xFF, message.slice()));
        }

        private void onWhole(Reply whole) {
            if (!whole.accepted() && TRY_LATER.contains(whole.reason())) {
                timeout.set(BUSY_PAUSE, () -> retry(BUSY_TRIES));
                return;
            }
            timeout.cancel();
            open.remove(id);
            proceed();
            answered.complete(whole);
        }
    }
}
