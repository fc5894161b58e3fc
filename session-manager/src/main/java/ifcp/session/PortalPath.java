package ifcp.session;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;

/** A way to a peer: from one of this gateway's addresses to one of the peer's portals. */
record PortalPath(InetAddress from, InetSocketAddress to) {
    private static final int MAX_PATHS = 32;

    /**
     * In the order in which to try them. Each portal comes first with the local address at the same place in its list, since
     * two gateways on two networks usually list those networks alike. The other pairings follow.
     */
    static List<PortalPath> between(List<InetAddress> local, List<InetSocketAddress> remote) {
        List<PortalPath> paths = new ArrayList<>();
        for (int shift = 0; shift < local.size(); shift++) {
            for (int i = 0; i < remote.size(); i++)
                paths.add(new PortalPath(local.get((i + shift) % local.size()), remote.get(i)));
        }
        List<PortalPath> possible =
                paths.stream().filter(PortalPath::isWithinOneFamily).toList();
        // If no path can work, the attempt still says why.
        return (possible.isEmpty() ? paths : possible)
                .stream().distinct().limit(MAX_PATHS).toList();
    }

    private boolean isWithinOneFamily() {
        return from.isAnyLocalAddress()
                || from.getAddress().length == to.getAddress().getAddress().length;
    }
}
