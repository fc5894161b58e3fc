package ifcp.port;

import java.time.Duration;
import java.util.function.LongSupplier;

/** Limits how fast a port takes logins: a burst of twice its login limit, and then a steady rate. */
final class LoginRate {
    private static final long INTERVAL = Duration.ofSeconds(1).toNanos() / 200;
    private static final long BURST = 2L * PortLogins.LIMIT;

    private final LongSupplier nanoClock;

    /** The time by which the logins so far would all have arrived at the steady rate. */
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
