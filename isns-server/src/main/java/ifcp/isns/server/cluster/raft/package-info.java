/** Internal: the iSNS database as a state machine of Apache Ratis. No other package refers to Ratis. It is not offered to other programs. */
@NullMarked
package ifcp.isns.server.cluster.raft;

import org.jspecify.annotations.NullMarked;
