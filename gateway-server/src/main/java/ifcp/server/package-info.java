/** The {@code ifcp} program: its configuration, the wiring of a gateway, and its commands. */
@NullMarked
package ifcp.server;

import org.jspecify.annotations.NullMarked;
