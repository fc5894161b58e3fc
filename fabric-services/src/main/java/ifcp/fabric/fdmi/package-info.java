/** Internal: FDMI, by which devices tell the management server of their adapter, driver and host. */
@NullMarked
package ifcp.fabric.fdmi;

import org.jspecify.annotations.NullMarked;
