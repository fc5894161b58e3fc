/**
 * The demo and the benchmark, which run gateways and software devices for one command.
 *
 * <p>Internal: its classes are public only for the program's other packages, and may change in any release.
 */
@NullMarked
package ifcp.server.trial;

import org.jspecify.annotations.NullMarked;
