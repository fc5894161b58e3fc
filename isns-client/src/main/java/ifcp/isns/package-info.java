/** A gateway's side of iSNS (RFC 4171): registrations, queries and notifications. */
@NullMarked
package ifcp.isns;

import org.jspecify.annotations.NullMarked;
