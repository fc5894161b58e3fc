/** The zoning as our gateways get it from the server. Internal: it may change in any release. */
@NullMarked
package ifcp.isns.server.feed;

import org.jspecify.annotations.NullMarked;
