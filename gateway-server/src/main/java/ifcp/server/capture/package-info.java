/**
 * Captures of frames, as pcapng.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.capture;

import org.jspecify.annotations.NullMarked;
