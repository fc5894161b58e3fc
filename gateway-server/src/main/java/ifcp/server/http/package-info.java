/**
 * An HTTP server with tokens, routing and an audit log. It knows nothing of gateways.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.http;

import org.jspecify.annotations.NullMarked;
