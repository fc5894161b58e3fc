/** iSNS messages and their attributes on a TCP connection, for clients and servers alike. */
@NullMarked
package ifcp.isns.codec;

import org.jspecify.annotations.NullMarked;
