/**
 * A server's TLS credentials and IPsec tunnels.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.protection;

import org.jspecify.annotations.NullMarked;
