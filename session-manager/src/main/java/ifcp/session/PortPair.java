package ifcp.session;

import ifcp.address.RemoteDescriptor;
import ifcp.core.DiscardReason;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.RejectReason;
import ifcp.core.Text;
import ifcp.fabric.LocalPort;
import ifcp.fabric.Route;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A local port and a remote one that it may see. There is at most one session between them, open or opening. */
final class PortPair implements Route.Remote {
    private static final Logger LOG = LoggerFactory.getLogger(PortPair.class);
    /** Far from the exchanges that devices use, which count up from zero. */
    private static final int LOGOUT_EXCHANGE = 0xFFFE;

    private final SessionManager manager;
    private final LocalPort local;
    private final RemoteDescriptor remote;
    private @Nullable SessionOpening opening;
    private @Nullable Session session;
    private boolean awaitingLogoutReply;

    PortPair(SessionManager manager, LocalPort local, RemoteDescriptor remote) {
        this.manager = manager;
        this.local = local;
        this.remote = remote;
    }

    LocalPort local() {
        return local;
    }

    RemoteDescriptor remote() {
        return remote;
    }

    @Override
    public void send(FcFrame frame) {
        if (awaitingLogoutReply
                && frame.originatorExchange() == LOGOUT_EXCHANGE
                && frame.routing() == FcHeader.R_CTL_ELS_REPLY) {
            awaitingLogoutReply = false;
        } else if (session != null) {
            session.fromLocal(frame, manager.transit().stamp());
        } else if (opening != null) {
            opening.hold(frame);
        } else if (frame.isElsRequest(Els.LOGO)) {
            // Devices log out after a failed login too, and would wait long for an answer that cannot come.
            manager.discards().count(DiscardReason.NO_SESSION);
            local.answer(frame, Els.accept(frame));
        } else if (!frame.isElsRequest(Els.PLOGI)) {
            local.refuse(frame, DiscardReason.NO_SESSION);
        } else {
            opening = new SessionOpening(manager, this);
            opening.hold(frame);
            opening.start();
        }
    }

    @Override
    public void openSession() {
        if (session != null || opening != null) return;
        opening = new SessionOpening(manager, this);
        opening.start();
    }

    /** Decides on a CBIND from the peer. On success it has answered, and the connection is the new session's. */
    BindStatus onBind(IfcpConnection connection, ControlMessage.Bind request) {
        boolean oursWins = local.portName().compareTo(remote.portName()) > 0;
        // The loser's CBIND may arrive even after it has accepted ours, since the two travel apart.
        boolean crossed = opening != null ? opening.isPending() : session != null && session.wasJustOpenedHere();
        if (crossed && oursWins) return BindStatus.ALREADY_EXISTS;
        if (session != null) session.abort("the peer opened the session anew, as after a restart");
        return open(connection, request, manager.nextHandle(), true) ? BindStatus.SUCCESS : BindStatus.NO_RESOURCES;
    }

    /**
     * False if the gateway has no room for another session.
     *
     * @param peerTerms the CBIND request or response that the peer sent
     */
    boolean open(IfcpConnection connection, ControlMessage.Bind peerTerms, int handle, boolean asResponder) {
        Session opened = new Session(manager, this, connection, peerTerms, handle, !asResponder);
        if (!manager.sessions().add(opened)) return false;
        List<SessionOpening.Held> held = opening == null ? List.of() : opening.finish(connection);
        opening = null;
        session = opened;
        LOG.info("Session {} is open", this);
        if (asResponder) connection.send(manager.reply(peerTerms, BindStatus.SUCCESS, handle), 0);
        opened.start();
        held.forEach(waiting -> opened.fromLocal(waiting.frame(), waiting.timeStamp()));
        return true;
    }

    void onOpeningFailed(String cause) {
        LOG.warn("Session {} could not be opened: {}", this, cause);
        opening = null;
    }

    void onSessionEnded(String cause, boolean logOutLocalPort) {
        LOG.info("Session {} ended: {}", this, cause);
        session = null;
        if (!logOutLocalPort || local.portId() == FcAddress.BROADCAST) return;
        awaitingLogoutReply = true;
        local.link().send(Els.logout(local.portId(), remote.alias(), remote.portName(), LOGOUT_EXCHANGE));
    }

    @Override
    public void onPeerGone() {
        close("the remote port left, moved or is no longer visible", true);
    }

    @Override
    public void onLocalPortGone() {
        close("the local port left the fabric", false);
    }

    private void close(String cause, boolean localPortIsThere) {
        manager.forget(this);
        if (opening != null) opening.fail(cause, localPortIsThere ? RejectReason.INVALID_PORT_ID : null);
        if (session != null) session.end(cause, localPortIsThere);
    }

    @Override
    public String toString() {
        return "of " + local.portName() + " with " + remote.portName() + " at " + Text.of(remote.portal());
    }
}
