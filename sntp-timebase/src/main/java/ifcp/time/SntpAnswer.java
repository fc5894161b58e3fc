package ifcp.time;

import java.net.InetSocketAddress;

/** The outcome of asking one time server once. */
sealed interface SntpAnswer {
    /**
     * The time was {@code time} when the monotonic clock read {@code atNanos}.
     *
     * @param errorNanos the largest error of that time: the root distance that the server states, plus half the
     *     round trip
     */
    record Time(long time, long atNanos, long errorNanos) implements SntpAnswer {
        Time(long time, long atNanos) {
            this(time, atNanos, 0);
        }

        /** The time at another reading of the monotonic clock. */
        long at(long nanos) {
            return NtpTime.plus(time, nanos - atNanos);
        }

        long nanosAheadOf(Time other) {
            return NtpTime.nanosBetween(other.at(atNanos), time);
        }
    }

    /** A server has answered a request to a multicast group, from its own address. */
    record Found(InetSocketAddress address, Time time) implements SntpAnswer {}

    sealed interface NoTime extends SntpAnswer {
        String cause();
    }

    record Failure(String cause) implements NoTime {}

    /** The server asks to be left alone. */
    record KissOfDeath(String code) implements NoTime {
        @Override
        public String cause() {
            return "it refuses us with code " + code;
        }
    }
}
