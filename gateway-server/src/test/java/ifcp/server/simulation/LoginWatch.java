package ifcp.server.simulation;

import ifcp.core.Wwn;
import ifcp.testing.VirtualTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Knows when each port login of a simulation ended for its sender, and judges whether a frame has outlived its login. */
final class LoginWatch {
    /** The longest that a calm network holds a frame. */
    private static final long CALM_DELAY = Duration.ofMillis(41).toNanos();
    /** Bytes that met a fault can arrive for this long after it. */
    private static final long AFTER_TROUBLE = Duration.ofSeconds(9).toNanos();

    private static final long NEVER = Long.MAX_VALUE / 2;

    /** One port's login with another. */
    final class Login {
        private final SimulatedDevice device;
        private final SimulatedSite site;
        private long toldAt = NEVER;
        private long lostAt = NEVER;

        Login(SimulatedDevice device) {
            this.device = device;
            site = device.site;
        }

        void onTold() {
            toldAt = Math.min(toldAt, now());
        }

        /** The port has given it up by itself, which its gateway has yet to hear. */
        void onAbandoned() {
            abandoned.add(this);
        }
    }

    private final VirtualTime time;
    private final List<Login> abandoned = new ArrayList<>();
    private long troubleUntil = -AFTER_TROUBLE;
    private String firstLate;

    LoginWatch(VirtualTime time) {
        this.time = time;
    }

    private long now() {
        return time.elapsed().toNanos();
    }

    void onNetworkTrouble(Duration length) {
        troubleUntil = Math.max(troubleUntil, now() + length.toNanos());
    }

    /** The gateway has got a fabric login or logout of these devices, or has been killed. */
    void onLossKnown(SimulatedSite site, Predicate<Wwn> devices) {
        abandoned.removeIf(login -> {
            boolean known = login.site == site && devices.test(login.device.name);
            if (known) login.lostAt = now();
            return known;
        });
    }

    /**
     * A port that was told gets no allowance. One that lost its login gets only what the network already had.
     *
     * @param lastLoginWordAt when a PLOGI or the answer to a LOGO had last reached the gateway ahead of the frame
     */
    void onDelivery(Login login, long lastLoginWordAt, Supplier<String> what) {
        // The frame was still in the paused device, which spoke of the login first. A real adapter would have withdrawn
        // it.
        if (lastLoginWordAt >= login.toldAt) return;
        boolean calm = now() - troubleUntil > AFTER_TROUBLE;
        if (firstLate != null) return;
        if (now() > login.toldAt) firstLate = "its sender was told at " + Duration.ofNanos(login.toldAt);
        else if (calm && now() - login.lostAt > CALM_DELAY)
            firstLate = "its login was lost at " + Duration.ofNanos(login.lostAt);
        if (firstLate != null) firstLate = what.get() + " at " + time.elapsed() + ", but " + firstLate;
    }

    /** It is called last, so that a run goes on to show what a late frame does to a disk. */
    void checkNothingWasLate() {
        Violation.unless(firstLate == null, Violation.Kind.LATE_FRAME, () -> firstLate);
    }
}
