/** Internal: calls between the members of a cluster, over the fabric's protected connections. It is not offered to other programs. */
@NullMarked
package ifcp.isns.server.cluster.link;

import org.jspecify.annotations.NullMarked;
