package ifcp.session;

import ifcp.time.TransitLimit;
import java.util.function.LongSupplier;

/** Says whether a frame has already waited for IP_TOV. The frames of a batch share their arrival, so the clock is read once for them. */
final class ArrivalAge {
    private final LongSupplier nanoClock;
    private final TransitLimit transit;
    private long lastArrival;
    private boolean lastAnswer;

    ArrivalAge(LongSupplier nanoClock, TransitLimit transit) {
        this.nanoClock = nanoClock;
        this.transit = transit;
    }

    boolean exceedsIpTov(long arrival) {
        if (arrival != lastArrival) lastAnswer = nanoClock.getAsLong() - arrival > transit.ipTovNanos();
        lastArrival = arrival;
        return lastAnswer;
    }
}
