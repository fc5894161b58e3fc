package ifcp.session;

import static java.util.Objects.requireNonNull;

import ifcp.address.AddressMode;
import ifcp.address.HeaderTranslation;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.Recall;
import ifcp.core.RejectReason;
import ifcp.core.encap.EncapsulatedFrame;
import ifcp.core.io.Alarm;
import ifcp.core.io.Nanos;
import ifcp.core.io.TcpStatistics;
import ifcp.els.LinkServiceRelay;
import ifcp.fabric.Echo;
import ifcp.fabric.LocalPort;
import ifcp.fabric.Nexus;
import ifcp.time.TimeBase;
import ifcp.time.TransitLimit;
import ifcp.wan.Compressor;
import ifcp.wan.PeerBacklog;
import ifcp.wan.Throttle;
import ifcp.wan.WanPolicy;
import ifcp.wan.WriteAcceleration;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** An open session, up to the end of its UNBIND (RFC 4172 section 5.2.3). It lives on its local port's loop. */
final class Session implements IfcpConnection.Owner, LinkServiceRelay.Session {
    private static final Duration UNBIND_TIMEOUT = Duration.ofSeconds(5);
    /** Beyond two round trips, for an UNBIND that follows frames whose host may already be on another path. */
    private static final Duration HURRIED_UNBIND_TIMEOUT = Duration.ofMillis(200);

    private enum State {
        OPEN,
        UNBINDING,
        CLOSED
    }

    /** What the CBIND settled. The intervals are the seconds between the LTESTs that we send and that we expect. */
    record Terms(
            ControlMessage.Names names,
            int sendInterval,
            int receiveInterval,
            int handle,
            boolean openedHere,
            int features) {}

    private final SessionRecord record;
    private final SessionManager manager;
    private final PortPair pair;
    private final LocalPort local;
    private final IfcpConnection connection;
    private final TransitLimit transit;
    private final Discards discards;
    private final HeaderTranslation addresses;
    private final LinkServiceRelay linkServices;
    private final Liveness liveness;
    private final Nexus nexus;
    private final Throttle throttle;
    private final LongSupplier nanoClock;
    private final Alarm unbindTimeout;
    private final ControlMessage.Unbind unbind;
    private final boolean transparent;
    private final boolean openedHere;
    private final long openedAt;
    private State state = State.OPEN;
    private @Nullable Echo echo;
    private final @Nullable WriteAcceleration writes;
    private final @Nullable WriteLease lease;
    private int grantedWindow;
    // What the far gateway may still act on: the last frame that needs a login, and the last renewal of the lease.
    private long lastLoginFrameAt;
    private long lastRenewalAt;
    private Runnable onConfirmed = () -> {};
    private boolean endedWithOpenCommands;

    private boolean tagged;
    // Whatever the frame in hand causes to be sent is as old as it.
    private long arrival;
    private long timeStamp;
    private boolean expired;

    Session(SessionManager manager, PortPair pair, SessionRecord record, IfcpConnection connection, Terms terms) {
        AddressMode mode = manager.settings().mode();
        this.manager = manager;
        this.pair = pair;
        this.record = record;
        this.connection = connection;
        openedHere = terms.openedHere();
        local = pair.local();
        transit = manager.transit();
        discards = record.discards();
        transparent = mode == AddressMode.TRANSPARENT;
        addresses = new HeaderTranslation(mode, local.portId(), pair.remote());
        linkServices = new LinkServiceRelay(local, pair.remote().alias(), mode, this, discards);
        liveness = new Liveness(
                local.loop(),
                terms.names(),
                terms.sendInterval(),
                terms.receiveInterval(),
                this::sendTest,
                cause -> end(EndReason.LIVENESS.because(cause), true));
        nexus = pair.nexus();
        PeerBacklog backlog = manager.wan()
                .join(
                        pair.remote().gateway(),
                        pair.remote().portal(),
                        transit,
                        local.loop().nanoTime());
        throttle = new Throttle(local, connection.queue(), backlog);
        nanoClock = local.loop()::nanoTime;
        unbindTimeout = new Alarm(local.loop());
        unbind = new ControlMessage.Unbind(manager.nextHandle(), terms.handle());
        openedAt = local.loop().nanoTime();
        record.onOpen(terms.sendInterval(), terms.receiveInterval(), terms.features());
        lastLoginFrameAt = openedAt - transit.frameLifetime().toNanos();
        lastRenewalAt = lastLoginFrameAt;
        lease = record.has(WanPolicy.ACCELERATION) ? new WriteLease(local, nexus, transit, this::renewLease) : null;
        writes = lease == null ? null : new WriteAcceleration(local, lease, this::grant, manager.wan(), discards);
    }

    private void grant(int window) {
        grantedWindow = window;
        connection.send(new ControlMessage.WriteWindow(window), TimeBase.UNSYNCHRONIZED);
    }

    /** A window with a time stamp is a renewal. A gateway of release 1 just hears its window again. */
    private void renewLease() {
        if (connection.queue().isStalled()) return;
        lastRenewalAt = nanoClock.getAsLong();
        connection.send(new ControlMessage.WriteWindow(grantedWindow), transit.stamp());
    }

    void shape() {
        if (state == State.OPEN) connection.shape(manager.wan(), pair.remote());
    }

    Optional<TcpStatistics> statistics() {
        return connection.statistics();
    }

    void start() {
        connection.resetOnExit();
        shape();
        if (record.has(WanPolicy.COMPRESSION))
            connection.compressWith(
                    new Compressor(manager.wan().policyFor(pair.remote()).compression(), manager.wan()));
        liveness.start();
    }

    @Override
    public SessionRecord record() {
        return record;
    }

    PortPair pair() {
        return pair;
    }

    boolean wasJustOpenedHere() {
        return openedHere && local.loop().nanoTime() - openedAt < SessionOpening.BIND_TIMEOUT.toNanos();
    }

    private void takeInHand(long arrivedAt) {
        // The frames of one batch share their arrival, and so one reading of the clock.
        if (arrivedAt != arrival) expired = nanoClock.getAsLong() - arrivedAt > transit.ipTovNanos();
        arrival = arrivedAt;
        timeStamp = transit.stampAt(arrivedAt, nanoClock);
    }

    void fromLocal(FcFrame frame) {
        takeInHand(frame.arrivalOr(nanoClock));
        if (state != State.OPEN) {
            local.refuse(frame, DiscardReason.NO_SESSION, discards);
        } else if (!transit.allowsSending(timeStamp)) {
            local.refuse(frame, DiscardReason.NO_TIME, discards);
        } else if (expired) {
            local.refuse(frame, DiscardReason.EXPIRED, discards);
        } else if (!connection.queue().hasRoom()) {
            local.refuse(frame, DiscardReason.SESSION_QUEUE_FULL, discards);
        } else if (writes != null
                && !linkServices.hasEverLoggedIn()
                && (frame.type() == FcHeader.TYPE_FCP
                        || frame.routing() == FcHeader.R_CTL_ABTS
                        || frame.isElsRequest(Els.REC)
                        || frame.isElsRequest(Els.RRQ))) {
            // It belongs to an earlier session, and may hold a tag that this one does not know.
            local.refuse(frame, DiscardReason.NO_SESSION, discards);
        } else if (nexus.admits(frame, discards)) {
            if (renewsLease(frame)) lastLoginFrameAt = arrival;
            if (writes == null) relay(frame);
            else accelerate(writes, frame);
        }
    }

    /** By REC a host shows that it still wants a write, also after a PLOGI that has ended its gateway's renewals. */
    private static boolean renewsLease(FcFrame frame) {
        return Recall.needsLogin(frame.routing()) || frame.isElsRequest(Els.REC);
    }

    private void accelerate(WriteAcceleration through, FcFrame frame) {
        WriteAcceleration.Crossing crossing = through.fromLocal(frame);
        tagged = crossing == WriteAcceleration.Crossing.MARKED;
        if (crossing != WriteAcceleration.Crossing.NONE) relay(frame);
        tagged = false;
        requireNonNull(lease).keepUp();
    }

    /** Discards what the local port sent under a login that has ended. */
    void recall() {
        connection
                .queue()
                .recall((chunk, header) -> Recall.needsLogin(chunk.getUnsignedByte(header)), DiscardReason.LOGIN_ENDED);
    }

    boolean hasBacklog() {
        return connection.queue().backlog() > 0;
    }

    private void relay(FcFrame frame) {
        if (LinkServiceRelay.isLinkService(frame)) {
            linkServices.fromLocal(frame);
            record.setLoggedIn(linkServices.isLoggedIn());
        } else {
            toPeer(frame, false, 0);
        }
    }

    void echo(Consumer<Echo.Outcome> done) {
        if (echo == null) echo = new Echo(local.loop());
        takeInHand(nanoClock.getAsLong());
        echo.send(pair.remote().alias(), local.portId(), frame -> toPeer(frame, false, 0), done);
    }

    private void sendTest(ControlMessage test) {
        record.onTestSent();
        connection.send(test, transit.stamp());
    }

    @Override
    public void toPeer(FcFrame frame, boolean special, int acceptedCommand) {
        if (!connection.queue().hasRoom()) {
            discards.count(DiscardReason.SESSION_QUEUE_FULL);
            return;
        }
        addresses.outbound(frame);
        int flags = (transparent ? EncapsulatedFrame.TRANSPARENT : 0)
                | (special ? EncapsulatedFrame.SPECIAL : 0)
                | (tagged ? EncapsulatedFrame.TAGGED : 0);
        connection.send(frame, flags, acceptedCommand, timeStamp, arrival);
        if (state == State.OPEN) throttle.onSent(frame.length());
    }

    @Override
    public void onBacklogChanged() {
        throttle.update();
    }

    @Override
    public boolean isReadyForFrame() {
        if (state != State.OPEN || local.link().hasRoom()) return true;
        local.link().whenRoom(connection.hold());
        return false;
    }

    @Override
    public void onFrame(EncapsulatedFrame encapsulated) {
        long readStamp = readStamp();
        DiscardReason fault = faultOf(encapsulated, readStamp);
        if (fault != null) {
            discards.count(fault);
            if (fault == DiscardReason.WRONG_ADDRESS_MODE) manager.onWrongAddressMode(this);
            return;
        }
        FcFrame frame = encapsulated.frame();
        frame.setArrival(connection.readAt() - transit.overdraft(encapsulated.timeStamp(), readStamp));
        boolean special = encapsulated.has(EncapsulatedFrame.SPECIAL);
        if (!addresses.inbound(frame)) {
            discards.count(DiscardReason.WRONG_ADDRESS);
            return;
        }
        if (lease != null && renewsLease(frame)) lease.onStamp(encapsulated.timeStamp());
        if (writes != null) nexus.onReplyArriving(frame);
        if (writes != null && !writes.fromPeer(frame, encapsulated.has(EncapsulatedFrame.TAGGED))) return;
        if (LinkServiceRelay.isLinkService(frame)) {
            if (echo != null && echo.takes(frame)) return;
            takeInHand(connection.readAt());
            linkServices.fromPeer(frame, special, encapsulated.acceptedCommand());
            record.setLoggedIn(linkServices.isLoggedIn());
        } else {
            local.link().send(frame);
        }
    }

    private @Nullable DiscardReason faultOf(EncapsulatedFrame frame, long now) {
        if (state != State.OPEN) return DiscardReason.NO_SESSION;
        if (frame.has(EncapsulatedFrame.TRANSPARENT) != transparent) return DiscardReason.WRONG_ADDRESS_MODE;
        DiscardReason late = judge(frame.timeStamp(), now);
        return late != null ? late : frame.frameFault();
    }

    private long readStamp() {
        return transit.stampAt(connection.readAt(), nanoClock);
    }

    private @Nullable DiscardReason judge(long stamp, long now) {
        // The peer uses this session, so it has dropped the one before.
        if (nexus.isFenced()) nexus.liftFence();
        record.onStamp(stamp, now);
        return transit.verdict(stamp, now);
    }

    @Override
    public Runnable holdInput() {
        return connection.hold();
    }

    @Override
    public void onLoginAnswered() {
        pair.onLoginAnswered();
    }

    @Override
    public void onLoginOver(String cause, boolean localPortKnows) {
        end(EndReason.LOGOUT.because(cause), !localPortKnows);
    }

    @Override
    public void onControl(ControlMessage message, long stamp) {
        switch (message) {
            case ControlMessage.Unbind request -> onUnbind(request);
            case ControlMessage.UnbindReply reply
            when state == State.UNBINDING -> {
                if (reply.status() == ControlMessage.UnbindReply.SUCCESS
                        && reply.request().equals(unbind)) {
                    onConfirmed.run();
                    becomeUnbound();
                } else {
                    reset();
                }
            }
            case ControlMessage.LivenessTest _, ControlMessage.BrokenLivenessTest _ -> onTest(message, stamp);
            case ControlMessage.WriteWindow(int bytes) when writes != null -> onWindow(writes, bytes, stamp);
            case ControlMessage.Bind request
            when state == State.OPEN -> connection.send(manager.reply(request, BindStatus.ALREADY_EXISTS, 0), 0);
            default -> discards.count(DiscardReason.BAD_SESSION_CONTROL);
        }
    }

    private void onWindow(WriteAcceleration of, int bytes, long stamp) {
        if (state != State.OPEN) return;
        of.onGrant(bytes);
        if (bytes > 0) requireNonNull(lease).onGrant();
        if (stamp != TimeBase.UNSYNCHRONIZED) requireNonNull(lease).onRenewal(stamp);
    }

    private void onTest(ControlMessage test, long stamp) {
        if (state != State.OPEN) {
            discards.count(DiscardReason.NO_SESSION);
        } else if (judge(stamp, readStamp()) == DiscardReason.NO_TIME_STAMP) {
            discards.count(DiscardReason.NO_TIME_STAMP);
        } else {
            record.onTestReceived();
            liveness.onTest(test);
        }
    }

    private void onUnbind(ControlMessage.Unbind request) {
        boolean valid = request.handle() == unbind.handle();
        int status = valid ? ControlMessage.UnbindReply.SUCCESS : ControlMessage.UnbindReply.INVALID_CONNECTION;
        // If our own UNBIND crossed it, the connection is free only when that is answered too.
        boolean ends = valid && state == State.OPEN;
        // The reply confirms that nothing more reaches the local port, so the session ends first.
        if (ends) leaveOpenState(EndReason.PEER.because("the peer sent UNBIND"), true);
        connection.send(new ControlMessage.UnbindReply(request, status), 0);
        // The peer delivers nothing after its UNBIND.
        if (valid) onConfirmed.run();
        if (ends) becomeUnbound();
    }

    @Override
    public void onEncapsulationError(String cause) {
        end(EndReason.PROTOCOL.because("encapsulation error: " + cause), true);
    }

    @Override
    public void onClosed(String cause) {
        leaveOpenState(EndReason.CONNECTION_LOST.because("the connection was lost: " + cause), true);
        finish();
        // A firewall can reset a connection too, so with a write at stake the peer itself must confirm.
        if (endedWithOpenCommands) pair.seekConfirmation();
        else onConfirmed.run();
    }

    /** Ends it in good order, by UNBIND. */
    void end(Ending ending, boolean logOutLocalPort) {
        if (state != State.OPEN) return;
        leaveOpenState(ending, logOutLocalPort);
        sendUnbind(UNBIND_TIMEOUT);
    }

    private void sendUnbind(Duration timeout) {
        connection.send(unbind, 0);
        connection.queue().handOverAll();
        connection.releaseAllHolds();
        unbindTimeout.set(timeout, this::reset);
    }

    /** Ends it for a local port that has lost its login. What the kernel still holds of its frames must not leave. */
    void abandon(Ending ending) {
        leaveOpenState(ending, false);
        if (nexus.isFenced() && connection.hasUntransmittedBytes()) {
            reset();
            return;
        }
        Duration roundTrip = statistics().map(TcpStatistics::roundTrip).orElse(Duration.ZERO);
        sendUnbind(nexus.isFenced() ? HURRIED_UNBIND_TIMEOUT.plus(roundTrip.multipliedBy(2)) : UNBIND_TIMEOUT);
    }

    /** Ends it by a TCP reset. */
    void abort(Ending ending) {
        leaveOpenState(ending, true);
        reset();
    }

    private void reset() {
        if (state == State.CLOSED) return;
        finish();
        connection.reset();
    }

    private void leaveOpenState(Ending ending, boolean logOutLocalPort) {
        if (state != State.OPEN) return;
        state = State.UNBINDING;
        liveness.stop();
        throttle.release();
        if (writes != null) writes.close();
        if (lease != null) lease.stop();
        if (echo != null) echo.fail("the session ended: " + ending.cause());
        // The reply that has ended the login is still to cross.
        if (ending.reason() == EndReason.LOGOUT) recall();
        else connection.queue().recall((_, _) -> true, DiscardReason.NO_SESSION);
        endedWithOpenCommands = nexus.awaitsStatus();
        onConfirmed = nexus.fence(timeUntilStale());
        boolean wasLoggedIn = linkServices.isLoggedIn();
        linkServices.close().forEach(login -> local.link().send(Els.reject(login, RejectReason.UNABLE)));
        pair.onSessionEnded(record, ending, logOutLocalPort, wasLoggedIn);
    }

    private Duration timeUntilStale() {
        long lastSent =
                Nanos.later(Nanos.earlier(lastLoginFrameAt, connection.queue().newestHandedOver()), lastRenewalAt);
        return transit.frameLifetime().minusNanos(nanoClock.getAsLong() - lastSent);
    }

    private void becomeUnbound() {
        finish();
        UnboundConnection.adopt(manager, connection);
    }

    private void finish() {
        if (state == State.CLOSED) return;
        state = State.CLOSED;
        connection.unshape();
        manager.wan().leave(pair.remote().gateway(), pair.remote().portal());
        manager.ledger().retire(record);
        unbindTimeout.cancel();
        manager.sessions().remove(this);
    }
}
