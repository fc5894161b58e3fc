package ifcp.wan;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.fabric.LocalPort;
import ifcp.port.TunnelPort;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Pauses one sender while its frames would wait too long or take too much memory. A peer that has stalled pauses nobody, so
 * that the sender's other traffic goes on. It belongs to the sender's loop.
 */
public final class Throttle {
    static final Duration FIRST_CHECK = Duration.ofMillis(1);
    private static final Duration SLOWEST_CHECK = Duration.ofMillis(20);

    /** Where the sender's frames wait. Any thread may ask. */
    public interface Outlet {
        /** Whether the outlet is full, regardless of what the peer's other connections hold. */
        boolean isFull();

        /** Whether a full outlet has drained far enough for another turn. */
        boolean hasEased();

        boolean isStalled();
    }

    private final Object sender;
    private final Loop loop;
    private final Supplier<Runnable> pause;
    private final Outlet outlet;
    private final PeerBacklog peer;
    private final Alarm check;
    private @Nullable Runnable resume;
    private PeerBacklog.@Nullable Ticket ticket;

    /** All of a port's throttles toward one peer share its turn. */
    public Throttle(LocalPort sender, Outlet outlet, PeerBacklog peer) {
        this(sender, sender.loop(), sender::pause, outlet, peer);
    }

    public Throttle(TunnelPort sender, Outlet outlet, PeerBacklog peer) {
        this(sender, sender.loop(), sender::pause, outlet, peer);
    }

    private Throttle(Object sender, Loop loop, Supplier<Runnable> pause, Outlet outlet, PeerBacklog peer) {
        this.sender = sender;
        this.loop = loop;
        this.pause = pause;
        this.outlet = outlet;
        this.peer = peer;
        check = new Alarm(loop);
    }

    static Duration nextCheck(Duration last) {
        return Collections.min(List.of(last.multipliedBy(2), SLOWEST_CHECK));
    }

    /** Call it after each frame. */
    public void onSent(int bytes) {
        if (resume != null) return;
        boolean turnIsOver = peer.isCrowded() && !peer.allowsMore(sender, bytes);
        if (!(turnIsOver || outlet.isFull()) || outlet.isStalled()) return;
        if (turnIsOver) ticket = peer.onPaused();
        resume = pause.get();
        checkAfter(FIRST_CHECK);
    }

    /** Lets the sender go on if it may. That is also checked by a timer. */
    public void update() {
        if (resume == null) return;
        if (ticket != null && ticket.isCalled()) leaveLine();
        if (outlet.isStalled() || (ticket == null && outlet.hasEased())) release();
    }

    private void leaveLine() {
        if (ticket != null) peer.onResumed(sender, ticket);
        ticket = null;
    }

    private void checkAfter(Duration delay) {
        check.set(delay, () -> {
            peer.update(0, loop.nanoTime());
            checkAfter(nextCheck(delay));
            update();
        });
    }

    public void release() {
        Runnable held = resume;
        if (held == null) return;
        resume = null;
        check.cancel();
        leaveLine();
        held.run();
    }
}
