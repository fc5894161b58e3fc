/** FCIP links (RFC 3821). */
@NullMarked
package ifcp.fcip;

import org.jspecify.annotations.NullMarked;
