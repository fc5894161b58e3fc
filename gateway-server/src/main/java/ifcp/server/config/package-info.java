/**
 * The configuration file: reading, checking, printing and comparing it.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.config;

import org.jspecify.annotations.NullMarked;
