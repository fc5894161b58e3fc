package ifcp.core.io;

import ifcp.core.Wwn;
import java.net.InetAddress;
import java.util.Optional;
import java.util.Set;

/** What the protection of a connection proves of its far end. */
public sealed interface PeerIdentity {

    record Unproven() implements PeerIdentity {}

    /** An IPsec tunnel proves that the peer is at this address. */
    record Tunneled(InetAddress address) implements PeerIdentity {}

    /** What the peer's certificate says. If the certificate lists no ports, the gateway may have any port. */
    record Certified(Optional<Wwn> gateway, boolean isnsServer, Set<Wwn> ports) implements PeerIdentity {
        public boolean names(Wwn port) {
            return ports.contains(port) || gateway.equals(Optional.of(port));
        }

        public boolean mayHave(Wwn port) {
            return gateway.isPresent() && (ports.isEmpty() || names(port));
        }

        @Override
        public String toString() {
            return gateway.map(name -> "gateway " + name).orElse("the iSNS server");
        }
    }

    /**
     * Why the peer is not the gateway that iSNS names as a port's owner. Empty unless the peer's certificate shows a
     * mismatch.
     */
    default Optional<String> objectionToHolding(Wwn port, Optional<Wwn> owner) {
        if (!(this instanceof Certified certified)) return Optional.empty();
        if (owner.isEmpty() || !certified.gateway().equals(owner)) {
            return Optional.of(
                    "its certificate is that of %s, and %s is registered by %s. Compare ifcp pki list with ifcp fabric ports"
                            .formatted(
                                    certified,
                                    port,
                                    owner.map(name -> "gateway " + name).orElse("no known gateway")));
        }
        return certified.mayHave(port)
                ? Optional.empty()
                : Optional.of("its certificate does not list " + port
                        + ". Issue it a new one by ifcp pki issue, with --port for each of its ports");
    }

    default boolean mayBeIsnsServer() {
        return !(this instanceof Certified certified) || certified.isnsServer();
    }
}
