/**
 * What the routes and the commands agree on: paths, and shared JSON forms.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.api;

import org.jspecify.annotations.NullMarked;
