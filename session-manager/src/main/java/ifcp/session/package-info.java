/** The iFCP portal and its sessions (RFC 4172 sections 5.2 and 6). */
@NullMarked
package ifcp.session;

import org.jspecify.annotations.NullMarked;
