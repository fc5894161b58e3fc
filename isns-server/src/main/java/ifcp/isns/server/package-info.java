/** An iSNS server (RFC 4171) for iFCP gateways. */
@NullMarked
package ifcp.isns.server;

import org.jspecify.annotations.NullMarked;
