package ifcp.server.config;

import ifcp.core.Text;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * A TCP address on which a server listens.
 *
 * @param setting its key in the configuration, with dots, or its option
 */
public record Listener(String setting, InetSocketAddress address) {
    /** Two listeners that cannot both be opened. */
    public record Collision(Listener first, Listener second) {
        /** The problem as it is reported at one of the two. */
        public String seenFrom(Listener one) {
            Listener other = one.equals(first) ? second : first;
            return "%s collides with %s, which is %s. Give one of them another port"
                    .formatted(Text.of(one.address()), other.setting(), Text.of(other.address()));
        }
    }

    public static List<Listener> of(GatewayConfig config) {
        List<Listener> all = new ArrayList<>();
        config.portals().listen().stream().distinct().forEach(portal -> all.add(new Listener("portal", portal)));
        config.isns().serve().ifPresent(serve -> all.add(new Listener("isns.serve.listen", serve.listen())));
        config.isns()
                .cluster()
                .ifPresent(cluster -> all.add(new Listener("isns.serve.cluster", ClusterList.ownAddress(cluster))));
        config.fcip().listen().ifPresent(address -> all.add(new Listener("fcip.listen", address)));
        all.add(new Listener("admin.listen", config.admin()));
        return all;
    }

    /** Each listener that collides with an earlier one, with the first such. */
    public static List<Collision> collisions(List<Listener> listeners, SecuritySettings security) {
        List<Collision> collisions = new ArrayList<>();
        for (int i = 0; i < listeners.size(); i++) {
            Listener later = listeners.get(i);
            listeners.subList(0, i).stream()
                    .filter(earlier -> earlier.collidesWith(later, security))
                    .findFirst()
                    .ifPresent(earlier -> collisions.add(new Collision(earlier, later)));
        }
        return collisions;
    }

    /** A wildcard takes its port on every address, of IPv4 and IPv6 alike. */
    private boolean collidesWith(Listener other, SecuritySettings security) {
        return address.getPort() == other.address.getPort()
                && (address.getAddress().isAnyLocalAddress()
                        || other.address.getAddress().isAnyLocalAddress()
                        || !Collections.disjoint(hosts(security), other.hosts(security)));
    }

    /** Under IPsec, whatever listens in the tunnel also listens on loopback. The API is not in the tunnel. */
    private List<InetAddress> hosts(SecuritySettings security) {
        return security.ipsec().isPresent() && SecuritySettings.isExposed(address) && !setting.contains("admin")
                ? List.of(address.getAddress(), InetAddress.getLoopbackAddress())
                : List.of(address.getAddress());
    }
}
