/**
 * What belongs to the process: its log, signals, open resources, data directory and exit status.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.process;

import org.jspecify.annotations.NullMarked;
