package ifcp.address;

import ifcp.core.Wwn;
import java.net.InetSocketAddress;
import java.util.Optional;

/**
 * How to reach a port at another gateway.
 *
 * @param gateway the name of the port's gateway, if that gateway runs this program
 * @param features the features beyond the standard that the gateway has announced
 * @param portId the port's address at its own gateway
 * @param alias the port's address here, which in transparent mode equals {@code portId}
 */
public record RemoteDescriptor(
        Wwn portName, Optional<Wwn> gateway, int features, InetSocketAddress portal, int portId, int alias) {
    /** For a device on another switch, which has given the port an address of its own choosing. */
    public RemoteDescriptor withAlias(int other) {
        return new RemoteDescriptor(portName, gateway, features, portal, portId, other);
    }
}
