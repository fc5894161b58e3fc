package ifcp.core;

import java.time.Duration;

/** The fabric's time-out values, as told to every device at login. */
public final class FcTimeouts {
    public static final Duration E_D_TOV = Duration.ofSeconds(2);
    /** Devices are told a longer R_A_TOV if IP_TOV is above its default. */
    public static final Duration R_A_TOV = Duration.ofSeconds(10);
    /** After this long no frame or reply of an exchange can still turn up. */
    public static final Duration EXCHANGE_LIFETIME = R_A_TOV.multipliedBy(2);

    /** The longest that a frame waits in a gateway for its device. */
    public static final Duration LONGEST_STAY = Duration.ofSeconds(4);

    private static final long LONGEST_STAY_NANOS = LONGEST_STAY.toNanos();

    private FcTimeouts() {}

    public static boolean hasOverstayed(long arrival, long now) {
        return now - arrival > LONGEST_STAY_NANOS;
    }
}
