package ifcp.els;

import static java.util.Objects.requireNonNull;

import ifcp.address.AddressMode;
import ifcp.address.RemoteDescriptor;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FrameBuilder;
import ifcp.core.FrameSink;
import ifcp.core.LinkControl;
import ifcp.core.RejectReason;
import ifcp.core.ServiceParameters;
import ifcp.core.Wwn;
import ifcp.els.SequenceAssembler.Kind;
import ifcp.els.SequenceAssembler.Message;
import ifcp.fabric.LocalPort;
import io.netty.buffer.Unpooled;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Carries the link services of one session across the gateway: translates the special ones, and follows the login
 * between the two ports. Every frame that it takes or gives has this gateway's addresses in its header.
 */
public final class LinkServiceRelay {
    /** The session that it works for. */
    public interface Session {
        void toPeer(FcFrame frame, boolean special, int acceptedCommand);

        /** No frame from the peer may be passed in until the returned task is run. */
        Runnable holdInput();

        /** One of the ports has accepted the other's PLOGI, or rejected it for good. */
        void onLoginAnswered();

        /** A LOGO was accepted, or a PLOGI rejected while no other login stands or is under way. */
        void onLoginOver(String cause, boolean localPortKnows);
    }

    /** Where frames for the peer go. */
    @FunctionalInterface
    public interface PeerSink {
        /**
         * If the frame belongs to a special accept, {@code acceptedCommand} is the command of the request. Otherwise it
         * is zero.
         */
        void send(FcFrame frame, boolean special, int acceptedCommand);
    }

    /** One of the two ports, with what has come from it. */
    private static final class Side {
        private final SequenceAssembler sequences;
        private final AwaitedReplies requests;
        private int receiveSize = ServiceParameters.MIN_RECEIVE_SIZE;

        Side(LongSupplier nanoClock, Discards discards) {
            sequences = new SequenceAssembler(discards);
            requests = new AwaitedReplies(nanoClock);
        }
    }

    private final LocalPort port;
    private final int alias;
    private final boolean translating;
    private final Session session;
    private final Discards discards;
    private final Side local;
    private final Side remote;
    private final @Nullable DraftInquiries draft;
    private boolean loggedIn;
    private boolean everLoggedIn;
    private boolean closed;

    public LinkServiceRelay(
            LocalPort port, RemoteDescriptor remote, AddressMode mode, Session session, Discards discards) {
        this(port, remote.alias(), new DraftInquiries(port.portId(), remote), mode, session, discards);
    }

    /** Without the remote port's real address, the relay rejects the untranslated REC of a peer that follows draft 10. */
    public LinkServiceRelay(LocalPort port, int alias, AddressMode mode, Session session, Discards discards) {
        this(port, alias, null, mode, session, discards);
    }

    private LinkServiceRelay(
            LocalPort port,
            int alias,
            @Nullable DraftInquiries draft,
            AddressMode mode,
            Session session,
            Discards discards) {
        this.draft = draft;
        this.port = port;
        this.alias = alias;
        this.session = session;
        this.discards = discards;
        translating = mode == AddressMode.TRANSLATION;
        local = new Side(port.loop()::nanoTime, discards);
        remote = new Side(port.loop()::nanoTime, discards);
    }

    /** Only these frames need to come to the relay. */
    public static boolean isLinkService(FcFrame frame) {
        return frame.isLinkService();
    }

    public void fromLocal(FcFrame frame) {
        fromLocal(frame, session::toPeer);
    }

    /** Any frames for the peer that result from this frame are sent to the sink before the call returns. */
    public void fromLocal(FcFrame frame, PeerSink peer) {
        relay(local, frame, false, 0, peer);
    }

    public void fromPeer(FcFrame frame, boolean special, int acceptedCommand) {
        relay(remote, frame, special, acceptedCommand, session::toPeer);
    }

    public boolean isLoggedIn() {
        return loggedIn;
    }

    public boolean hasEverLoggedIn() {
        return everLoggedIn;
    }

    /** Ends with the session, and returns the local port's PLOGIs that will now never be answered. */
    public List<FcFrame> close() {
        closed = true;
        return local.requests.logins();
    }

    private void relay(Side from, FcFrame frame, boolean markedSpecial, int acceptedCommand, PeerSink peer) {
        if (from.sequences.continues(frame)) {
            from.sequences.add(frame).ifPresent(message -> translate(from, message, peer));
            return;
        }
        Optional<SpecialService> service = Optional.empty();
        if (frame.startsSequence()) {
            from.sequences.abandonEarlier(frame);
            service = serviceOf(from, frame, markedSpecial ? acceptedCommand : 0);
        }
        Optional<Layout> layout = isRequest(frame)
                ? service.map(SpecialService::request)
                : service.filter(_ -> frame.command() == Els.ACC).flatMap(SpecialService::accept);
        if (layout.isPresent()) {
            Kind kind = new Kind(service.orElseThrow(), layout.get(), markedSpecial);
            from.sequences.begin(kind, frame).ifPresent(message -> translate(from, message, peer));
        } else if (markedSpecial && (isRequest(frame) || !frame.startsSequence())) {
            // The payload holds translation codes instead of addresses, and we do not know its layout.
            discards.count(DiscardReason.BAD_LINK_SERVICE);
            if (frame.startsSequence()) sendTo(from, Els.reject(frame, RejectReason.NOT_SUPPORTED), peer);
        } else {
            boolean forNow = Els.isRejectForNow(frame);
            sendTo(other(from), frame, peer);
            if (service.filter(answered -> answered.command() == Els.PLOGI).isPresent()) onLoginRejected(forNow);
        }
    }

    private Optional<SpecialService> serviceOf(Side from, FcFrame first, int acceptedCommand) {
        Optional<SpecialService> service;
        if (isRequest(first)) {
            from.requests.take(first.originatorExchange());
            service = SpecialService.of(first, first.command());
        } else {
            Optional<SpecialService> awaited = other(from).requests.take(first.originatorExchange());
            service = acceptedCommand == 0 ? awaited : SpecialService.of(first, acceptedCommand);
        }
        return service.filter(special -> translating || special.concernsLogin());
    }

    private void translate(Side from, Message message, PeerSink peer) {
        byte[] payload = message.payload().toByteArray();
        Layout layout = message.kind().layout();
        try {
            SpecialService service = message.kind().service();
            boolean request = isRequest(message.first());
            DraftInquiries byDraft = DraftInquiries.covers(service, message.first()) ? draft : null;
            if (request && service.accept().isPresent() && !from.requests.hasRoomFor(service)) {
                throw new Untranslatable(RejectReason.NO_RESOURCES);
            }
            if (!translating || !layout.applies(payload)) {
                forward(from, message, payload, service.concernsLogin(), peer);
            } else if (from == local) {
                Optional<byte[]> unmarked = byDraft == null ? Optional.empty() : byDraft.toPeer(payload, request);
                byte[] wire = unmarked.isPresent()
                        ? unmarked.get()
                        : layout.toWire(payload, new Layout.Ends(port.portId(), alias), port::nameAt);
                forward(from, message, wire, unmarked.isEmpty(), peer);
            } else if (message.kind().markedSpecial()) {
                resolve(message, layout.fromWire(payload, new Layout.Ends(alias, port.portId())), peer);
            } else if (byDraft != null) {
                forward(from, message, byDraft.fromPeer(payload, request), false, peer);
            } else {
                // The peer did not translate the payload. Its addresses are the far site's, and would mean other ports
                // here.
                throw Untranslatable.address();
            }
        } catch (Untranslatable refused) {
            refuse(from, message, refused.reason(), peer);
        }
    }

    /** Fills in the addresses of named ports. The session's later frames wait, so none overtakes this one. */
    private void resolve(Message message, Layout.Received received, PeerSink peer) {
        Set<Wwn> names = Set.copyOf(received.unresolved().values());
        if (names.isEmpty()) {
            forward(remote, message, received.payload().array(), true, peer);
            return;
        }
        Runnable releaseInput = session.holdInput();
        Map<Wwn, OptionalInt> found = new HashMap<>();
        for (Wwn name : names) {
            port.findAddress(name, address -> {
                found.put(name, address);
                if (found.size() < names.size()) return;
                if (closed) {
                    discards.count(DiscardReason.NO_SESSION, message.frames());
                } else if (found.containsValue(OptionalInt.empty())) {
                    refuse(remote, message, RejectReason.UNTRANSLATABLE_ADDRESS, peer);
                } else {
                    received.unresolved()
                            .forEach((offset, named) -> received.payload()
                                    .setMedium(
                                            offset,
                                            requireNonNull(found.get(named)).getAsInt()));
                    forward(remote, message, received.payload().array(), true, peer);
                }
                releaseInput.run();
            });
        }
    }

    private void forward(Side from, Message message, byte[] payload, boolean special, PeerSink peer) {
        FcFrame first = message.first();
        int command = message.kind().service().command();
        int accepted = special && !isRequest(first) ? command : 0;
        FrameSink sink = from == local ? frame -> peer.send(frame, special, accepted) : port.link();
        FrameBuilder sequence = FrameBuilder.like(first, message.last());
        if (message.kind().layout() instanceof PagedLayout) {
            int page = from == local ? PagedLayout.WIRE_PAGE : PagedLayout.PAGE;
            int most = other(from).receiveSize;
            int firstLength = PagedLayout.HEADER + (most - PagedLayout.HEADER) / page * page;
            sequence.send(Unpooled.wrappedBuffer(payload), firstLength, most / page * page, sink);
        } else {
            int frameLength = message.frames() == 1 ? payload.length : Math.max(first.payloadLength() & ~3, 4);
            sequence.send(Unpooled.wrappedBuffer(payload), frameLength, sink);
        }
        follow(from, message, payload);
    }

    private void follow(Side from, Message message, byte[] payload) {
        SpecialService service = message.kind().service();
        boolean request = isRequest(message.first());
        if (service.command() == Els.PLOGI) {
            ServiceParameters.parse(payload).ifPresent(parameters -> from.receiveSize = parameters.receiveSize());
            // A PLOGI ends the login before it, unless it merely crosses another.
            loggedIn = !request || (loggedIn && isLoginUnderWay());
            everLoggedIn |= loggedIn;
            if (!request) session.onLoginAnswered();
        }
        if (request && service.accept().isPresent()) from.requests.add(service, message.first());
        if (!request && service.command() == Els.LOGO) session.onLoginOver("the ports logged out", true);
    }

    /** When two PLOGIs cross, one is rejected. That must not end the session, which the other PLOGI needs. */
    private void onLoginRejected(boolean forNow) {
        // A port that has used up its retries calls each PLOGI "in progress" until it is logged out.
        if (!forNow) session.onLoginAnswered();
        if (!loggedIn && !isLoginUnderWay()) session.onLoginOver("the port login was rejected", !everLoggedIn);
    }

    private boolean isLoginUnderWay() {
        return !local.requests.logins().isEmpty() || !remote.requests.logins().isEmpty();
    }

    /** Whoever made the request gets an LS_RJT, whether it is the request or its accept that cannot cross. */
    private void refuse(Side from, Message message, RejectReason reason, PeerSink peer) {
        discards.count(DiscardReason.BAD_LINK_SERVICE, message.frames());
        FcFrame last = message.last();
        if (!isRequest(last)) {
            sendTo(other(from), FrameBuilder.like(message.first(), last).build(Els.rejectPayload(reason)), peer);
            return;
        }
        if (LinkControl.needsAnswer(last)) sendTo(from, LinkControl.acknowledge(last), peer);
        sendTo(from, Els.reject(last, reason), peer);
        if (message.kind().service().command() == Els.PLOGI) onLoginRejected(false);
    }

    private void sendTo(Side side, FcFrame frame, PeerSink peer) {
        if (side == local) port.link().send(frame);
        else peer.send(frame, false, 0);
    }

    private Side other(Side side) {
        return side == local ? remote : local;
    }

    private static boolean isRequest(FcFrame frame) {
        return (frame.routing() & 1) == 0;
    }
}
