package ifcp.isns;

import ifcp.core.Wwn;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How a gateway appears in iSNS.
 *
 * @param portal where peers reach the gateway
 * @param fabricId the bounded fabric in which the gateway needs a domain ID; empty in translation mode
 * @param ipsec whether the portal is reached only through IPsec
 * @param features the features beyond the standard that the gateway announces
 */
public record GatewayIdentity(
        String name, Wwn wwn, InetSocketAddress portal, Optional<String> fabricId, boolean ipsec, int features) {
    private static final Pattern ENTITY = Pattern.compile("ifcp-(\\p{XDigit}{16})");

    /** The identifier that a gateway of ours registers under. */
    public static Attribute entityOf(Wwn gateway) {
        return Attribute.of(Tag.ENTITY_ID, "ifcp-%016x".formatted(gateway.bits()));
    }

    static Optional<Wwn> gatewayOf(String entity) {
        return Optional.of(ENTITY.matcher(entity))
                .filter(Matcher::matches)
                .map(found -> new Wwn(Long.parseUnsignedLong(found.group(1), 16)));
    }
}
