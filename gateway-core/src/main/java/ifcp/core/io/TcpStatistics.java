package ifcp.core.io;

import java.time.Duration;

/** The kernel's view of a connection. Retransmissions count the segments that this end has resent since connecting. */
public record TcpStatistics(Duration roundTrip, long retransmissions) {}
