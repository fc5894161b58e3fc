package ifcp.address;

import ifcp.core.Wwn;
import java.net.InetSocketAddress;
import java.util.Optional;

/**
 * How to reach a port at another gateway.
 *
 * @param gateway that gateway's name, if it is one of ours
 * @param features those beyond the standard that it has announced
 * @param portId its address there
 * @param alias its address here, which in transparent mode is the same
 */
public record RemoteDescriptor(
        Wwn portName, Optional<Wwn> gateway, int features, InetSocketAddress portal, int portId, int alias) {}
