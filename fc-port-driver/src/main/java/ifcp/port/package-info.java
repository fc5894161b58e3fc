/** The port interface between devices and the fabric, and the in-process driver. */
@NullMarked
package ifcp.port;

import org.jspecify.annotations.NullMarked;
