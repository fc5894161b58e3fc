package ifcp.fcip;

import ifcp.address.RemoteDescriptor;
import ifcp.core.BoundedSink;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.LinkControl;
import ifcp.core.RejectReason;
import ifcp.core.io.FramePipe;
import ifcp.core.io.Loop;
import ifcp.fabric.Echo;
import ifcp.fabric.LocalPort;
import ifcp.fabric.LoginRecovery;
import ifcp.fabric.PacedSink;
import ifcp.fabric.PushBack;
import ifcp.fabric.Route;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A local port's route to a port beyond a link. As with a session, the two are logged out of each other when the path
 * fails, and prompted when it is back. It belongs to the local port's loop.
 */
final class LinkRoute implements Route.Remote {
    private static final int NO_LOGIN = -1;

    private final LocalPort local;
    private final RemoteDescriptor remote;
    private final Discards discards;
    private final Consumer<LinkRoute> ended;
    private final PacedSink outlet;
    private final BoundedSink inlet;
    private final LoginRecovery recovery;
    private @Nullable Echo echo;
    private int ownLogin = NO_LOGIN;
    private int peersLogin = NO_LOGIN;
    private boolean up;
    private boolean gone;
    private volatile boolean loggedIn;

    LinkRoute(FabricIsland island, LocalPort local, RemoteDescriptor remote, Consumer<LinkRoute> ended) {
        this.local = local;
        this.remote = remote;
        this.ended = ended;
        discards = island.link().discards();
        outlet = new PacedSink(
                FramePipe.ifNeeded(local.loop(), island.loop(), island.link(), discards), new PushBack(local));
        inlet = FramePipe.ifNeeded(island.loop(), local.loop(), new Delivery(), discards);
        recovery = new LoginRecovery(local, remote, () -> {});
    }

    int localId() {
        return local.portId();
    }

    int remoteId() {
        return remote.portId();
    }

    Loop loop() {
        return local.loop();
    }

    /** Any thread may ask. */
    boolean isLoggedIn() {
        return loggedIn;
    }

    /** Where the links' loop sends frames for the local port. */
    BoundedSink inlet() {
        return inlet;
    }

    /** Called on the links' loop, and takes effect in order with its frames. */
    void tell(boolean linkIsUp) {
        if (inlet instanceof FramePipe pipe) pipe.then(() -> onLink(linkIsUp));
        else onLink(linkIsUp);
    }

    private void onLink(boolean linkIsUp) {
        if (gone) return;
        up = linkIsUp;
        if (up) {
            recovery.onPathOpened();
        } else {
            recovery.onPathLost();
            if (endLogin()) recovery.logOutLocalPort();
        }
    }

    /** Returns whether there was one, or one under way. */
    private boolean endLogin() {
        boolean engaged = loggedIn || ownLogin != NO_LOGIN || peersLogin != NO_LOGIN;
        loggedIn = false;
        ownLogin = NO_LOGIN;
        peersLogin = NO_LOGIN;
        return engaged;
    }

    @Override
    public void send(FcFrame frame) {
        if (recovery.takes(frame)) return;
        if (!up) {
            refuse(frame);
        } else if (outlet.hasStalled() && LinkControl.needsAnswer(frame)) {
            local.refuse(frame, DiscardReason.SESSION_QUEUE_FULL, discards);
        } else {
            if (frame.isElsRequest(Els.PLOGI)) ownLogin = frame.originatorExchange();
            if (follow(frame, peersLogin)) peersLogin = NO_LOGIN;
            outlet.send(frame);
        }
    }

    private void refuse(FcFrame frame) {
        boolean login = frame.isElsRequest(Els.PLOGI);
        if (login || frame.isElsRequest(Els.LOGO)) {
            discards.count(DiscardReason.LINK_DOWN);
            local.answer(frame, login ? Els.reject(frame, RejectReason.NO_RESOURCES) : Els.accept(frame));
        } else {
            local.refuse(frame, DiscardReason.LINK_DOWN, discards);
        }
    }

    /** Returns whether the frame answers this PLOGI of the other direction. */
    private boolean follow(FcFrame frame, int login) {
        if (frame.isElsRequest(Els.LOGO)) loggedIn = false;
        if (frame.routing() != FcHeader.R_CTL_ELS_REPLY || frame.originatorExchange() != login) return false;

        if (frame.command() == Els.ACC) loggedIn = true;
        // The far gateway rejects so while iSNS has not told it of our port, and that is worth another try.
        if (frame.command() == Els.ACC
                || !Arrays.equals(frame.payload(), Els.rejectPayload(RejectReason.INVALID_PORT_NAME))) recovery.stop();
        return true;
    }

    void echo(Consumer<Echo.Outcome> done) {
        if (echo == null) echo = new Echo(local.loop());
        if (up) echo.send(remote.portId(), local.portId(), outlet, done);
        else done.accept(new Echo.Outcome.Failed("the FCIP link is down"));
    }

    @Override
    public void openSession() {}

    @Override
    public void onPeerGone() {
        if (endLogin()) recovery.logOutLocalPort();
        end();
    }

    /** It may be back before iSNS has told anybody that it was gone. */
    @Override
    public void onLocalPortGone() {
        if (endLogin() && up)
            outlet.send(Els.logout(remote.portId(), local.portId(), local.portName(), LoginRecovery.LOGOUT_EXCHANGE));
        end();
    }

    private void end() {
        gone = true;
        recovery.stop();
        outlet.release();
        ended.accept(this);
    }

    private final class Delivery implements BoundedSink {
        @Override
        public void send(FcFrame frame) {
            if (gone) {
                discards.count(DiscardReason.UNKNOWN_DESTINATION);
            } else if (echo == null || !echo.takes(frame)) {
                if (frame.isElsRequest(Els.PLOGI)) peersLogin = frame.originatorExchange();
                if (follow(frame, ownLogin)) ownLogin = NO_LOGIN;
                local.link().send(frame);
            }
        }

        @Override
        public boolean hasRoom() {
            return local.link().hasRoom();
        }

        @Override
        public void whenRoom(Runnable task) {
            local.link().whenRoom(task);
        }
    }
}
