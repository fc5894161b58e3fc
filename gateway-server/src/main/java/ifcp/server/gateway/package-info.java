/**
 * The protocol modules joined into a gateway, on whatever clock and network it is given.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.gateway;

import org.jspecify.annotations.NullMarked;
