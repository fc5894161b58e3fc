/** Synchronized time, and the IP_TOV verdict on a time stamp (RFC 4172 section 8.2). */
@NullMarked
package ifcp.time;

import org.jspecify.annotations.NullMarked;
