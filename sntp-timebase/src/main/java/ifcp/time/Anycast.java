package ifcp.time;

import ifcp.core.io.Subnet;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;

/**
 * How a time server is found through a multicast group (RFC 4172 section 8.2.1).
 *
 * @param from the addresses whose answers count. Otherwise any machine in reach could set the time
 * @param ttl the request's IP time to live, with which 1 keeps it in the local network
 * @param interfaceName where the request is sent; empty leaves that to the routing table
 */
public record Anycast(List<Subnet> from, int ttl, Optional<String> interfaceName) {
    boolean admits(InetAddress server) {
        return from.stream().anyMatch(subnet -> subnet.contains(server));
    }

    static boolean isGroup(InetSocketAddress address) {
        return !address.isUnresolved() && address.getAddress().isMulticastAddress();
    }
}
