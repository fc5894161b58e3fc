/** Internal: one member of a replicated iSNS server. The leader runs an ordinary server, whose answers wait for a majority, and the other members pass their clients on to it. It is not offered to other programs. */
@NullMarked
package ifcp.isns.server.cluster;

import org.jspecify.annotations.NullMarked;
