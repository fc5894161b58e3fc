package ifcp.address;

import ifcp.core.Wwn;
import java.net.InetSocketAddress;

/**
 * How to reach a port at another gateway.
 *
 * @param portId its address there
 * @param alias its address here, which in transparent mode is the same
 */
public record RemoteDescriptor(Wwn portName, InetSocketAddress portal, int portId, int alias) {}
