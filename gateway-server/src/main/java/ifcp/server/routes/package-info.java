/**
 * The routes of the HTTP API, and the console.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.routes;

import org.jspecify.annotations.NullMarked;
