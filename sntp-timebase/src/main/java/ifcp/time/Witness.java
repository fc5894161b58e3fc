package ifcp.time;

import java.net.InetSocketAddress;

/** A server, and the time that it gave. */
record Witness(InetSocketAddress server, SntpAnswer.Time time) {}
