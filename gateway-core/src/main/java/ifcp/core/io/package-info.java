/** Event loops and TCP, behind interfaces so that protocol rules also run on a virtual clock. */
@NullMarked
package ifcp.core.io;

import org.jspecify.annotations.NullMarked;
