package ifcp.wan;

import java.time.Duration;

/** The rate limit toward one peer. A sender pays after it has sent, and then waits until all that was sent before is paid off. */
public final class PeerRate {
    /** What each sender may send in its turn, on average. Equal turns make equal shares. */
    private static final int TURN = 32 << 10;

    /** Senders go this much early, which makes up for late timers. */
    private static final long LEAD = Duration.ofMillis(3).toNanos();

    private double nanosPerByte;
    private long paidUntil;

    PeerRate(long now) {
        paidUntil = now;
    }

    synchronized void set(long bitsPerSecond) {
        nanosPerByte = 8e9 / bitsPerSecond;
    }

    synchronized long bytesIn(long nanos) {
        return (long) (nanos / nanosPerByte);
    }

    /** What has been sent and is not paid off yet. */
    synchronized long bytesAhead(long now) {
        return bytesIn(Math.max(0, paidUntil - now));
    }

    private synchronized long charge(int bytes, long now) {
        paidUntil = now + Math.max(0, paidUntil - now) + (long) (bytes * nanosPerByte);
        return paidUntil - LEAD;
    }

    /** One connection's part. It belongs to that connection's loop. */
    final class Share {
        private int allowance = TURN;
        private long nextTurnAt;

        /** Zero if it may send now. */
        long nanosToWait(long now) {
            if (allowance > 0) return 0;
            if (nextTurnAt - now > 0) return nextTurnAt - now;
            allowance = Math.max(1, allowance + TURN);
            return 0;
        }

        /** Returns whether its turn goes on. */
        boolean spend(int bytes, long now) {
            nextTurnAt = charge(bytes, now);
            allowance -= bytes;
            return allowance > 0;
        }
    }
}
