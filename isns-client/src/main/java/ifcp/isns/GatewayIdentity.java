package ifcp.isns;

import ifcp.core.Wwn;
import java.net.InetSocketAddress;

/**
 * How a gateway appears in iSNS.
 *
 * @param portal where peers reach it
 */
public record GatewayIdentity(String name, Wwn wwn, InetSocketAddress portal) {}
