package ifcp.fabric;

import ifcp.address.RemoteDescriptor;
import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.io.Alarm;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Speaks to a local port for a remote one whose path has failed. It also follows up a PLOGI that never arrived: devices
 * give up after a few tries, Linux within ten seconds, and nothing else would tell them when the path is back.
 */
public final class LoginRecovery {
    /** Far from the exchanges that devices use, which count up from zero. */
    public static final int LOGOUT_EXCHANGE = 0xFFFE;

    private static final Logger LOG = LoggerFactory.getLogger(LoginRecovery.class);

    /** Longer than E_D_TOV, so that a device that still tries by itself goes first. */
    private static final Duration RETRY = Duration.ofSeconds(5);

    /** The remote port's own PLOGI, if that is what opened the path, comes within this time. */
    private static final Duration SETTLING = Duration.ofSeconds(1);

    private static final Duration UNANSWERED = FcTimeouts.EXCHANGE_LIFETIME.plus(RETRY);

    private final LocalPort local;
    private final RemoteDescriptor remote;
    private final Runnable openPath;
    private final Alarm next;
    private boolean wanted;
    private boolean open;
    private boolean awaitingLogoutReply;

    public LoginRecovery(LocalPort local, RemoteDescriptor remote, Runnable openPath) {
        this.local = local;
        this.remote = remote;
        this.openPath = openPath;
        next = new Alarm(local.loop());
    }

    /** Is shown each frame of the local port, and takes the answer to our LOGO. */
    public boolean takes(FcFrame frame) {
        if (frame.isElsRequest(Els.PLOGI)) onLocalLogin();
        if (!awaitingLogoutReply
                || frame.originatorExchange() != LOGOUT_EXCHANGE
                || frame.routing() != FcHeader.R_CTL_ELS_REPLY) return false;
        awaitingLogoutReply = false;
        return true;
    }

    public void logOutLocalPort() {
        awaitingLogoutReply = true;
        local.link().send(Els.logout(local.portId(), remote.alias(), remote.portName(), LOGOUT_EXCHANGE));
    }

    public void onLocalLogin() {
        wanted = true;
        stepAfter(UNANSWERED);
    }

    public void onPathOpened() {
        open = true;
        stepAfter(SETTLING);
    }

    public void onPathLost() {
        open = false;
        stepAfter(RETRY);
    }

    /** One of the two ports has answered the other, or one is gone. */
    public void stop() {
        wanted = false;
        next.cancel();
    }

    private void stepAfter(Duration delay) {
        if (wanted) next.set(delay, () -> (open ? (Runnable) this::prompt : openPath).run());
    }

    /** A device that has given up starts again on a LOGO, and one that has forgotten the port on an RSCN. */
    private void prompt() {
        LOG.info("{} can reach {} again, and is asked to log in", local.portName(), remote.portName());
        wanted = false;
        logOutLocalPort();
        local.announce(remote.alias());
    }
}
