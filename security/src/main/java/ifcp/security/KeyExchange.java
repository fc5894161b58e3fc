package ifcp.security;

import java.net.InetAddress;
import java.time.Duration;
import java.util.Set;

/**
 * How the ends of a policy's tunnels prove themselves.
 *
 * @param reauthenticate the longest time until each peer must prove itself again
 * @param withV1 the peers that use IKEv1, by their addresses inside the tunnel
 */
public record KeyExchange(Duration reauthenticate, Set<InetAddress> withV1) {
    public static final KeyExchange DEFAULT = new KeyExchange(Duration.ofHours(8), Set.of());

    public enum Version {
        /** Main mode with AES-CBC and HMAC-SHA1, which RFC 7146 requires of every gateway. */
        V1,
        V2
    }

    /** The answer is the same from either end of the tunnel. */
    public Version versionBetween(IpsecPolicy.End one, IpsecPolicy.End other) {
        return withV1.contains(one.address()) || withV1.contains(other.address()) ? Version.V1 : Version.V2;
    }
}
