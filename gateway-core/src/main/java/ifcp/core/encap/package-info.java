/** Fibre Channel frames on a byte stream, by RFC 3643 and RFC 4172 section 5.3. */
@NullMarked
package ifcp.core.encap;

import org.jspecify.annotations.NullMarked;
