/**
 * The entry point of the {@code ifcp} program, and the commands that start a server or work on local files.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server;

import org.jspecify.annotations.NullMarked;
