/**
 * A gateway or an iSNS server on real threads and sockets, with its API.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.wiring;

import org.jspecify.annotations.NullMarked;
