package ifcp.port;

import ifcp.core.BoundedSink;
import ifcp.core.FrameSink;

/**
 * A port that acts as one end of a cable. It offers no fabric services, and passes on every sound frame of any class.
 */
public interface TunnelPort extends PortDriver, BoundedSink {
    void start(FrameSink received);

    /** Asks the neighbour to stop sending, until the returned task is run once. */
    Runnable pause();
}
