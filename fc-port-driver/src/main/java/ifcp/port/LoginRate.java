package ifcp.port;

import java.time.Duration;
import java.util.function.LongSupplier;

/** How fast a port takes logins: all that it can hold twice over at once, and then a steady number. */
final class LoginRate {
    private static final long INTERVAL = Duration.ofSeconds(1).toNanos() / 200;
    private static final long BURST = 2L * PortLogins.LIMIT;

    private final LongSupplier nanoClock;

    /** When the logins so far would have ended, had they come at the steady rate. */
    private long paidUntil;

    LoginRate(LongSupplier nanoClock) {
        this.nanoClock = nanoClock;
        paidUntil = nanoClock.getAsLong();
    }

    boolean allowsAnother() {
        long now = nanoClock.getAsLong();
        long owed = Math.max(0, paidUntil - now) + INTERVAL;
        if (owed > BURST * INTERVAL) return false;
        paidUntil = now + owed;
        return true;
    }
}
