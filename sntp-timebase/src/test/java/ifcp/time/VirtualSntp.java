package ifcp.time;

import ifcp.core.io.Loop;
import ifcp.testing.VirtualNetwork;
import java.time.Duration;
import java.util.List;
import java.util.function.LongSupplier;

/** The product's time base, with a server that a test plays. */
public final class VirtualSntp {
    private VirtualSntp() {}

    /** The server gives no answer while its clock reads zero. */
    public static TimeBase timeBase(Loop loop, LongSupplier serversClock, Duration ipTov) {
        SntpTimeBase base = new SntpTimeBase(
                loop,
                List.of(VirtualNetwork.address("127.0.0.1", 123)),
                ipTov,
                (_, answered) -> loop.execute(() -> answered.accept(
                        serversClock.getAsLong() == 0
                                ? new SntpAnswer.Failure("no answer")
                                : new SntpAnswer.Time(serversClock.getAsLong(), loop.nanoTime()))));
        loop.execute(base::poll);
        return base;
    }
}
