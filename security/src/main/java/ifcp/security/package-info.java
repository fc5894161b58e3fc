/** Certificates, TLS between gateways, and the gateway's side of IPsec. */
@NullMarked
package ifcp.security;

import org.jspecify.annotations.NullMarked;
