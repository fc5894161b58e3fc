/** Internal: reads what DCBX has set up on a network card. The protocol itself is left to lldpad or the card. */
@NullMarked
package ifcp.port.dcb;

import org.jspecify.annotations.NullMarked;
