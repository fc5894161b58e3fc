package ifcp.core.io;

import java.time.Duration;

/** The kernel's view of a connection. The retransmitted segments are this end's, since the connection began. */
public record TcpStatistics(Duration roundTrip, long retransmissions) {}
