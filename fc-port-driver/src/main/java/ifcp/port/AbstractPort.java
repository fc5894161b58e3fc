package ifcp.port;

import ifcp.core.Discards;
import ifcp.core.Traffic;
import ifcp.core.io.Loop;

/** What every port driver has: a name, a loop, and counters. */
public abstract class AbstractPort implements PortDriver {
    protected final Loop loop;
    protected final Discards discards;
    protected final Traffic traffic = new Traffic();
    private final String name;

    /** {@code discards} are the port's own counters, and not the gateway's. */
    protected AbstractPort(String name, Loop loop, Discards discards) {
        this.name = name;
        this.loop = loop;
        this.discards = discards;
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public Loop loop() {
        return loop;
    }

    @Override
    public Traffic traffic() {
        return traffic;
    }
}
