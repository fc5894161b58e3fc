package ifcp.fabric;

import ifcp.address.RemoteDescriptor;
import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcTimeouts;
import ifcp.core.io.Alarm;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Prompts two ports to log in again when their path returns. They would not do so by themselves: a port that was logged
 * out may just wait, and a port that retries gives up after a few attempts (Linux within ten seconds).
 */
public final class LoginRecovery {
    /** Far from the exchanges that devices use, which count up from zero. */
    public static final int LOGOUT_EXCHANGE = 0xFFFE;

    private static final Logger LOG = LoggerFactory.getLogger(LoginRecovery.class);

    /** Longer than E_D_TOV, so that a device's own retry comes first. */
    private static final Duration RETRY = Duration.ofSeconds(5);

    /** The remote port's own PLOGI, if that is what opened the path, comes within this time. */
    private static final Duration SETTLING = Duration.ofSeconds(1);

    private static final Duration UNANSWERED = FcTimeouts.EXCHANGE_LIFETIME.plus(RETRY);

    private final LocalPort local;
    private final RemoteDescriptor remote;
    private final Runnable openPath;
    private final Nexus nexus;
    private final Alarm next;
    /** Whether to keep trying the path until it is back. */
    private boolean wanted;
    /** Whether to prompt the local port when the path is back. */
    private boolean promptOwed;

    private boolean open;

    public LoginRecovery(LocalPort local, RemoteDescriptor remote, Runnable openPath) {
        this.local = local;
        this.remote = remote;
        this.openPath = openPath;
        nexus = local.nexusWith(remote.alias(), remote.portName());
        next = new Alarm(local.loop());
    }

    /**
     * Call it with each frame of the local port. It consumes no frame, because the nexus has already taken the answer
     * to our LOGO.
     */
    public boolean takes(FcFrame frame) {
        if (frame.isElsRequest(Els.PLOGI)) onLocalLogin();
        return false;
    }

    public void logOutLocalPort() {
        nexus.logOut();
    }

    public void onLocalLogin() {
        onLoginLost(true);
        stepAfter(UNANSWERED);
    }

    /**
     * The ports were logged in to each other when their path ended. Call it before {@link #onPathLost}.
     *
     * @param tryPath false if the path was ended on purpose, so that it is for others to open it again
     */
    public void onLoginLost(boolean tryPath) {
        promptOwed = true;
        wanted |= tryPath;
    }

    public void onPathOpened() {
        open = true;
        stepAfter(SETTLING);
    }

    public void onPathLost() {
        open = false;
        stepAfter(RETRY);
    }

    /** The reject of one of two crossed PLOGIs settles nothing, since the other may still be lost. */
    public void onLoginAnswered() {
        if (nexus.isLoggedIn() || !nexus.isLoginUnderWay()) stop();
    }

    /** The ports have settled their login, or one is gone. */
    public void stop() {
        wanted = false;
        promptOwed = false;
        next.cancel();
    }

    private void stepAfter(Duration delay) {
        if (promptOwed) next.set(delay, this::step);
    }

    private void step() {
        if (!open) {
            if (wanted) openPath.run();
        } else if (nexus.isLoginUnderWay()) {
            // A LOGO would end the login that the other port is about to get.
            stepAfter(RETRY);
        } else if (nexus.takeUseOfLogin()) {
            // The port still uses its first login, so its second PLOGI was lost. A LOGO now would let its writes land
            // after the logout.
            stepAfter(UNANSWERED);
        } else {
            prompt();
        }
    }

    /**
     * Sends both a LOGO and an RSCN. A device that has given up retries after a LOGO, and a device that has forgotten
     * the port retries after an RSCN.
     */
    private void prompt() {
        LOG.info("{} can reach {} again, and is asked to log in", local.portName(), remote.portName());
        stop();
        logOutLocalPort();
        local.announce(remote.alias());
    }
}
