package ifcp.session;

import ifcp.core.io.Alarm;
import ifcp.fabric.LocalPort;
import ifcp.fabric.PushBack;
import ifcp.wan.SendBudget;
import ifcp.wan.SendQueue;
import java.time.Duration;

/**
 * Pauses a session's local device while the peer is slow. A peer that takes nothing during a whole pause has stalled, and
 * pauses nobody again until it does, so that the device's other sessions go on.
 */
final class SessionFlow {

    private static final Duration SWEEP = Duration.ofMillis(500);

    private final SendQueue queue;
    private final SendBudget budget;
    private final PushBack pushBack;
    private final Alarm sweep;
    private long pauseAt = SendQueue.PAUSE_AT;
    private long resumeAt;
    private long handedOverAtPause;
    private boolean stalled;
    private boolean stopped;

    SessionFlow(LocalPort local, SendQueue queue, SendBudget budget) {
        this.queue = queue;
        this.budget = budget;
        pushBack = new PushBack(local);
        sweep = new Alarm(local.loop());
    }

    /** Call it whenever the backlog may have changed. */
    void update() {
        long backlog = queue.backlog();
        if (stopped || (backlog == 0 && !sweep.isSet())) return;
        stalled &= queue.handedOver() == handedOverAtPause;
        if (pushBack.isHolding()) {
            if (backlog <= resumeAt) resume();
        } else if (!stalled && (backlog >= pauseAt || budget.isScarce(backlog))) {
            resumeAt = Math.max(0, backlog - SendQueue.DRAINED_PER_PAUSE);
            handedOverAtPause = queue.handedOver();
            pushBack.hold(this::resume);
        }
        if (backlog == 0) {
            sweep.cancel();
            pauseAt = SendQueue.PAUSE_AT;
        } else if (!sweep.isSet()) {
            sweep.repeat(SWEEP, () -> {
                queue.expire();
                update();
            });
        }
    }

    void stop() {
        stopped = true;
        sweep.cancel();
        pushBack.release();
    }

    /** Above the usual mark, the device may send half of what has just drained, and so the backlog shrinks. */
    private void resume() {
        long drained = queue.handedOver() - handedOverAtPause;
        stalled = drained == 0;
        pauseAt = Math.max(SendQueue.PAUSE_AT, queue.backlog() + Math.min(drained, SendQueue.DRAINED_PER_PAUSE) / 2);
        pushBack.release();
    }
}
