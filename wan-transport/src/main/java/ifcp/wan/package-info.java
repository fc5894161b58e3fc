/** What a connection to another site is given: its send queue, rate limit, compression and write acceleration. */
@NullMarked
package ifcp.wan;

import org.jspecify.annotations.NullMarked;
