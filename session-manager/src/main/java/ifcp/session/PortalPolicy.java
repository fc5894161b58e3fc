package ifcp.session;

import ifcp.core.Text;
import ifcp.isns.Portal;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;

/**
 * The gateway's portals beyond the first, and which of a peer's portals it may use.
 *
 * @param further where the gateway also listens, and from which addresses it may also connect
 * @param usesIpsec present if the peers' security bitmaps are honoured: a portal that announces the opposite is not used
 */
public record PortalPolicy(List<InetSocketAddress> further, Optional<Boolean> usesIpsec) {
    public static final PortalPolicy ONE_PORTAL = new PortalPolicy(List.of(), Optional.empty());

    /** Why no session may use a peer's portal, in either direction. */
    public Optional<String> objectionTo(Portal portal) {
        return portal.wantsIpsec()
                .filter(wanted -> usesIpsec.equals(Optional.of(!wanted)))
                .map(wanted ->
                        "iSNS says that the portal %s %s IPsec, and this gateway %s. Give both gateways the same security.mode"
                                .formatted(
                                        Text.of(portal.address()),
                                        wanted ? "needs" : "does not use",
                                        wanted ? "does not use it" : "does"));
    }
}
