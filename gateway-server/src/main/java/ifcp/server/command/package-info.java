/**
 * The commands that call a server's API. They know only its paths and its JSON.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.command;

import org.jspecify.annotations.NullMarked;
