package ifcp.isns.server;

import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.isns.GatewayIdentity;
import ifcp.isns.server.database.Key;
import java.util.Optional;
import java.util.regex.Pattern;

/** Recognizes the entities of gateways that run this program. */
final class OwnGateways {
    private static final Pattern ENDS_IN_WWN = Pattern.compile("\\p{XDigit}{16}$");

    private OwnGateways() {}

    /** Empty for an entity of another make. */
    static Optional<Wwn> wwnOf(Key entity) {
        return ENDS_IN_WWN
                .matcher(entity.first().text())
                .results()
                .findFirst()
                .map(digits -> new Wwn(Long.parseUnsignedLong(digits.group(), 16)))
                .filter(wwn -> GatewayIdentity.entityOf(wwn).equals(entity.first()));
    }

    static boolean includes(Key entity) {
        return wwnOf(entity).isPresent();
    }

    /** False only if the peer has a certificate, and that is not the certificate of this entity. */
    static boolean mayBe(PeerIdentity peer, Key entity) {
        return !(peer instanceof PeerIdentity.Certified certified)
                || certified.gateway().map(GatewayIdentity::entityOf).equals(Optional.of(entity.first()));
    }
}
