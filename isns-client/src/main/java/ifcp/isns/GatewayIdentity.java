package ifcp.isns;

import ifcp.core.Wwn;
import java.net.InetSocketAddress;
import java.util.Optional;

/**
 * How a gateway appears in iSNS.
 *
 * @param portal where peers reach it
 * @param fabricId the bounded fabric in which it needs a domain ID; empty in translation mode
 */
public record GatewayIdentity(String name, Wwn wwn, InetSocketAddress portal, Optional<String> fabricId) {}
