/** What a device sees of the gateway: a switch with its F_Port server, fabric controller and name server. */
@NullMarked
package ifcp.fabric;

import org.jspecify.annotations.NullMarked;
