/** Internal: the gateway's part in another switch's fabric, where it exports devices and presents proxies. */
@NullMarked
package ifcp.fabric.uplink;

import org.jspecify.annotations.NullMarked;
