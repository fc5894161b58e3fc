package ifcp.fcip;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.Recall;
import ifcp.core.ServiceParameters;
import ifcp.core.io.Loop;
import ifcp.fabric.LoginRecovery;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The pairs whose remote port has been sent a LOGO on the local port's behalf, and has not answered. Its frames that are still
 * under way must not reach the local port, which may have a new route by then. It belongs to the links' loop.
 */
final class EndedLogins {
    private final Loop loop;
    /** There is at most one for each pair that has had a route within that time. */
    private final Map<Recall, Runnable> cancelTimeouts = new HashMap<>();

    EndedLogins(Loop loop) {
        this.loop = loop;
    }

    void onSent(FcFrame frame) {
        if (!frame.isElsRequest(Els.LOGO) || frame.originatorExchange() != LoginRecovery.LOGOUT_EXCHANGE) return;
        Recall pair = new Recall(frame.destination(), frame.source());
        forget(pair);
        cancelTimeouts.put(pair, loop.schedule(FcTimeouts.EXCHANGE_LIFETIME, () -> forget(pair)));
    }

    /** Is shown each frame of the peer. */
    boolean bars(FcFrame frame) {
        if (cancelTimeouts.isEmpty()) return false;
        Recall pair = new Recall(frame.source(), frame.destination());
        if (showsLogoutHasArrived(frame)) forget(pair);
        return Recall.needsLogin(frame.routing()) && cancelTimeouts.containsKey(pair);
    }

    /** A port behind a gateway of release 1 may leave the LOGO unanswered, and then only a new login shows it. */
    private static boolean showsLogoutHasArrived(FcFrame frame) {
        if (frame.routing() != FcHeader.R_CTL_ELS_REPLY) return frame.isElsRequest(Els.PLOGI);
        return frame.originatorExchange() == LoginRecovery.LOGOUT_EXCHANGE
                || (frame.command() == Els.ACC && frame.payloadLength() >= ServiceParameters.LENGTH);
    }

    private void forget(Recall pair) {
        Runnable cancelTimeout = cancelTimeouts.remove(pair);
        if (cancelTimeout != null) cancelTimeout.run();
    }

    void clear() {
        List.copyOf(cancelTimeouts.keySet()).forEach(this::forget);
    }
}
