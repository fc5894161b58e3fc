package ifcp.time;

import ifcp.core.Text;
import java.net.InetSocketAddress;

/** One address of a server. The server is an entry of the settings: an address, a host name or a multicast group. */
record Contact(InetSocketAddress server, InetSocketAddress address) {
    @Override
    public String toString() {
        return Text.of(server) + (address.equals(server) ? "" : " (" + Text.of(address.getAddress()) + ")");
    }
}
