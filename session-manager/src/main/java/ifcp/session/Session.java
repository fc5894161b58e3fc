package ifcp.session;

import ifcp.address.AddressMode;
import ifcp.address.HeaderTranslation;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.RejectReason;
import ifcp.core.encap.EncapsulatedFrame;
import ifcp.core.io.Alarm;
import ifcp.els.LinkServiceRelay;
import ifcp.fabric.LocalPort;
import ifcp.time.TransitLimit;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** An open session, up to the end of its UNBIND (RFC 4172 section 5.2.3). It lives on its local port's loop. */
final class Session implements IfcpConnection.Owner, LinkServiceRelay.Session {
    private static final Duration UNBIND_TIMEOUT = Duration.ofSeconds(5);

    private enum State {
        OPEN,
        UNBINDING,
        CLOSED
    }

    private final SessionManager manager;
    private final PortPair pair;
    private final LocalPort local;
    private final IfcpConnection connection;
    private final TransitLimit transit;
    private final Discards discards;
    private final HeaderTranslation addresses;
    private final LinkServiceRelay linkServices;
    private final Liveness liveness;
    private final Alarm unbindTimeout;
    private final ControlMessage.Unbind unbind;
    private final boolean transparent;
    private final boolean openedHere;
    private final long openedAt;
    private State state = State.OPEN;
    /** The stamp for whatever the frame in hand causes to be sent. */
    private long timeStamp;

    Session(
            SessionManager manager,
            PortPair pair,
            IfcpConnection connection,
            ControlMessage.Bind peerTerms,
            int handle,
            boolean openedHere) {
        SessionSettings settings = manager.settings();
        this.manager = manager;
        this.pair = pair;
        this.connection = connection;
        this.openedHere = openedHere;
        local = pair.local();
        transit = manager.transit();
        discards = manager.discards();
        transparent = settings.mode() == AddressMode.TRANSPARENT;
        addresses = new HeaderTranslation(settings.mode(), local.portId(), pair.remote());
        linkServices = new LinkServiceRelay(local, pair.remote().alias(), settings.mode(), this, discards);
        liveness = new Liveness(
                local.loop(),
                peerTerms.names(),
                peerTerms.interval(),
                settings.livenessSeconds(),
                test -> connection.send(test, transit.stamp()),
                cause -> end(cause, true));
        unbindTimeout = new Alarm(local.loop());
        unbind = new ControlMessage.Unbind(manager.nextHandle(), handle);
        openedAt = local.loop().nanoTime();
    }

    void start() {
        connection.handTo(this);
        liveness.start();
    }

    PortPair pair() {
        return pair;
    }

    boolean wasJustOpenedHere() {
        return openedHere && local.loop().nanoTime() - openedAt < SessionOpening.BIND_TIMEOUT.toNanos();
    }

    void fromLocal(FcFrame frame, long stamp) {
        timeStamp = stamp;
        if (state != State.OPEN) local.refuse(frame, DiscardReason.NO_SESSION);
        else if (!transit.allowsSending(stamp)) local.refuse(frame, DiscardReason.NO_TIME);
        else if (!connection.hasRoom()) local.refuse(frame, DiscardReason.SESSION_QUEUE_FULL);
        else if (LinkServiceRelay.isLinkService(frame)) linkServices.fromLocal(frame);
        else toPeer(frame, false, 0);
    }

    @Override
    public void toPeer(FcFrame frame, boolean special, int acceptedCommand) {
        if (!connection.hasRoom()) {
            discards.count(DiscardReason.SESSION_QUEUE_FULL);
            return;
        }
        addresses.outbound(frame);
        int flags = (transparent ? EncapsulatedFrame.TRANSPARENT : 0) | (special ? EncapsulatedFrame.SPECIAL : 0);
        connection.send(frame, flags, acceptedCommand, timeStamp);
    }

    @Override
    public boolean isReadyForFrame() {
        if (state != State.OPEN || local.link().hasRoom()) return true;
        local.link().whenRoom(connection.hold());
        return false;
    }

    @Override
    public void onFrame(EncapsulatedFrame encapsulated) {
        DiscardReason fault = faultOf(encapsulated);
        if (fault != null) {
            discards.count(fault);
            if (fault == DiscardReason.WRONG_ADDRESS_MODE) manager.onWrongAddressMode(this);
            return;
        }
        FcFrame frame = encapsulated.frame();
        boolean special = encapsulated.has(EncapsulatedFrame.SPECIAL);
        if (!addresses.inbound(frame)) {
            discards.count(DiscardReason.WRONG_ADDRESS);
        } else if (LinkServiceRelay.isLinkService(frame)) {
            timeStamp = transit.stamp();
            linkServices.fromPeer(frame, special, encapsulated.acceptedCommand());
        } else {
            local.link().send(frame);
        }
    }

    private @Nullable DiscardReason faultOf(EncapsulatedFrame frame) {
        if (state != State.OPEN) return DiscardReason.NO_SESSION;
        if (frame.has(EncapsulatedFrame.TRANSPARENT) != transparent) return DiscardReason.WRONG_ADDRESS_MODE;
        DiscardReason late = transit.verdict(frame.timeStamp());
        return late != null ? late : frame.frameFault();
    }

    @Override
    public Runnable holdInput() {
        return connection.hold();
    }

    @Override
    public void onLoginOver(String cause, boolean localPortKnows) {
        end(cause, !localPortKnows);
    }

    @Override
    public void onControl(ControlMessage message, long stamp) {
        switch (message) {
            case ControlMessage.Unbind request -> onUnbind(request);
            case ControlMessage.UnbindReply reply
            when state == State.UNBINDING -> {
                if (reply.status() == ControlMessage.UnbindReply.SUCCESS
                        && reply.request().equals(unbind)) becomeUnbound();
                else abort("UNBIND failed");
            }
            case ControlMessage.LivenessTest _, ControlMessage.BrokenLivenessTest _ -> {
                if (state != State.OPEN) discards.count(DiscardReason.NO_SESSION);
                else if (transit.verdict(stamp) == DiscardReason.NO_TIME_STAMP)
                    discards.count(DiscardReason.NO_TIME_STAMP);
                else liveness.onTest(message);
            }
            case ControlMessage.Bind request
            when state == State.OPEN -> connection.send(manager.reply(request, BindStatus.ALREADY_EXISTS, 0), 0);
            default -> discards.count(DiscardReason.BAD_SESSION_CONTROL);
        }
    }

    private void onUnbind(ControlMessage.Unbind request) {
        boolean valid = request.handle() == unbind.handle();
        int status = valid ? ControlMessage.UnbindReply.SUCCESS : ControlMessage.UnbindReply.INVALID_CONNECTION;
        connection.send(new ControlMessage.UnbindReply(request, status), 0);
        // If our own UNBIND crossed it, the connection is free only when that is answered too.
        if (valid && state == State.OPEN) {
            leaveOpenState("the peer sent UNBIND", true);
            becomeUnbound();
        }
    }

    @Override
    public void onEncapsulationError(String cause) {
        end("encapsulation error: " + cause, true);
    }

    @Override
    public void onClosed(String cause) {
        leaveOpenState("the connection was lost: " + cause, true);
        finish();
    }

    /** Ends it in good order, by UNBIND. */
    void end(String cause, boolean logOutLocalPort) {
        if (state != State.OPEN) return;
        leaveOpenState(cause, logOutLocalPort);
        connection.send(unbind, 0);
        connection.releaseAllHolds();
        unbindTimeout.set(UNBIND_TIMEOUT, () -> abort("no answer to UNBIND"));
    }

    /** Ends it by a TCP reset. */
    void abort(String cause) {
        if (state == State.CLOSED) return;
        leaveOpenState(cause, true);
        finish();
        connection.reset();
    }

    private void leaveOpenState(String cause, boolean logOutLocalPort) {
        if (state != State.OPEN) return;
        state = State.UNBINDING;
        liveness.stop();
        linkServices.close().forEach(login -> local.link().send(Els.reject(login, RejectReason.UNABLE)));
        pair.onSessionEnded(cause, logOutLocalPort);
    }

    private void becomeUnbound() {
        finish();
        UnboundConnection.adopt(manager, connection);
    }

    private void finish() {
        state = State.CLOSED;
        unbindTimeout.cancel();
        manager.sessions().remove(this);
    }
}
