/**
 * Finds why two ports cannot reach each other.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.diagnosis;

import org.jspecify.annotations.NullMarked;
