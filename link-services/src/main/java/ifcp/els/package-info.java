/** The link services that iFCP must process (RFC 4172 section 7). */
@NullMarked
package ifcp.els;

import org.jspecify.annotations.NullMarked;
