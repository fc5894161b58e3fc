/** The objects that the iSNS server holds, and transactions on them. Internal: it may change in any release. */
@NullMarked
package ifcp.isns.server.database;

import org.jspecify.annotations.NullMarked;
