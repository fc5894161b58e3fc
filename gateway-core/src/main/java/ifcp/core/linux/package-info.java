/** System calls that Java and Netty do not offer. */
@NullMarked
package ifcp.core.linux;

import org.jspecify.annotations.NullMarked;
