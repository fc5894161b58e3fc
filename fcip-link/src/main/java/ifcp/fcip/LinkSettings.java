package ifcp.fcip;

import ifcp.core.Wwn;
import ifcp.core.io.Subnet;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;

/**
 * One link.
 *
 * @param connect empty if we wait for the peer
 * @param from where the peer may connect from; anywhere if there are none
 * @param connections those that we open, and by their usage the DSCP of those that the peer opens
 * @param specialFrame false for a peer that neither sends nor echoes one
 * @param acceptUnstamped whether a frame without a time stamp passes, whatever the gateway does otherwise
 * @param port the name of the port whose tunnel it is; empty if it serves the fabric
 * @param neighbour the MAC address of whatever is cabled to that port
 */
public record LinkSettings(
        Wwn peer,
        Optional<InetSocketAddress> connect,
        List<Subnet> from,
        List<Connection> connections,
        boolean specialFrame,
        boolean acceptUnstamped,
        Optional<String> port,
        OptionalLong neighbour) {
    public static final int MAX_CONNECTIONS = 8;

    /** A connection with no usage carries the classes that no other connection lists. */
    public record Connection(Set<Usage> usage, OptionalInt dscp) {}

    boolean admits(InetAddress source) {
        return from.isEmpty() || from.stream().anyMatch(subnet -> subnet.contains(source));
    }
}
