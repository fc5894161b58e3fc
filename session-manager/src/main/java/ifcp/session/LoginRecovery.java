package ifcp.session;

import ifcp.core.FcTimeouts;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.time.Duration;

/**
 * Follows up a local port's PLOGI that never reached the remote one. Devices give up after a few tries, Linux within ten
 * seconds, and nothing tells them when the path is back. So the gateway tries the path, and then prompts the device.
 */
final class LoginRecovery {
    /** Longer than E_D_TOV, so that a device that still tries by itself goes first. */
    private static final Duration RETRY = Duration.ofSeconds(5);

    /** The remote port's own PLOGI, if that is what opened the session, comes within this time. */
    private static final Duration SETTLING = Duration.ofSeconds(1);

    private static final Duration UNANSWERED = FcTimeouts.EXCHANGE_LIFETIME.plus(RETRY);

    private final Alarm next;
    private final Runnable openSession;
    private final Runnable promptDevice;
    private boolean wanted;
    private boolean open;

    LoginRecovery(Loop loop, Runnable openSession, Runnable promptDevice) {
        this.openSession = openSession;
        this.promptDevice = promptDevice;
        next = new Alarm(loop);
    }

    void onLocalLogin() {
        wanted = true;
        stepAfter(UNANSWERED);
    }

    void onSessionOpened() {
        open = true;
        stepAfter(SETTLING);
    }

    void onSessionLost() {
        open = false;
        stepAfter(RETRY);
    }

    /** One of the two ports has answered the other, or they are no longer to meet. */
    void stop() {
        wanted = false;
        next.cancel();
    }

    private void stepAfter(Duration delay) {
        if (!wanted) return;
        next.set(delay, () -> {
            wanted = !open;
            (open ? promptDevice : openSession).run();
        });
    }
}
