/**
 * The Prometheus metrics.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.telemetry;

import org.jspecify.annotations.NullMarked;
