/** N_Port IDs, aliases, remote N_Port descriptors and header rewriting (RFC 4172 sections 4.4 to 4.6). */
@NullMarked
package ifcp.address;

import org.jspecify.annotations.NullMarked;
