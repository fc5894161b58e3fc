package ifcp.time;

import java.time.Instant;
import java.util.Locale;

/** Arithmetic on 64-bit NTP time. It wraps with the seconds field, so differences stay right across 2036. */
final class NtpTime {
    /** RFC 4172 lets a server's clock advance in steps of 125 ms, so no smaller difference counts as a jump. */
    static final long LEAST_JUMP_NANOS = 150_000_000;

    private static final long NANOS_PER_SECOND = 1_000_000_000L;
    private static final long SECONDS_TO_UNIX_EPOCH = 2_208_988_800L;

    private NtpTime() {}

    static long of(Instant instant) {
        return plus((SECONDS_TO_UNIX_EPOCH + instant.getEpochSecond()) << 32, instant.getNano());
    }

    /** Never returns zero, which means that there is no time. */
    static long plus(long time, long nanos) {
        long sum = time + span(nanos);
        return sum == TimeBase.UNSYNCHRONIZED ? 1 : sum;
    }

    static long span(long nanos) {
        return (Math.floorDiv(nanos, NANOS_PER_SECOND) << 32)
                + (Math.floorMod(nanos, NANOS_PER_SECOND) << 32) / NANOS_PER_SECOND;
    }

    static long nanosBetween(long from, long to) {
        long span = to - from;
        return (span >> 32) * NANOS_PER_SECOND + (((span & 0xFFFFFFFFL) * NANOS_PER_SECOND) >>> 32);
    }

    static String seconds(long nanos) {
        return String.format(Locale.ROOT, "%.3f s", nanos / 1e9);
    }

    static String aheadOrBehind(long nanos) {
        return seconds(Math.abs(nanos)) + (nanos < 0 ? " behind" : " ahead of");
    }
}
