package ifcp.security;

import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * The tunnels of one machine.
 *
 * @param interfaceId the ID of the XFRM interface; empty for the TUN device of strongSwan's kernel-libipsec
 * @param reauthenticate the longest time until each peer must prove itself again
 */
public record IpsecPolicy(
        End local, List<Peer> peers, OptionalInt interfaceId, Duration rekey, Duration reauthenticate) {
    public static final Duration DEFAULT_REAUTHENTICATE = Duration.ofHours(8);

    public IpsecPolicy(End local, List<Peer> peers, OptionalInt interfaceId, Duration rekey) {
        this(local, peers, interfaceId, rekey, DEFAULT_REAUTHENTICATE);
    }

    /** The version of the key exchange. */
    public enum Ike {
        /** Main mode with AES-CBC and HMAC-SHA1, which RFC 7146 requires of every gateway. */
        V1,
        V2
    }

    /** One end of a tunnel: the address that the tunnel protects, and the outer address of its IKE and ESP packets. */
    public record End(InetAddress address, InetAddress via) {}

    /** Without a pre-shared key, both ends prove themselves by certificate. */
    public record Peer(End end, Optional<Path> keyFile, Ike ike) {
        public Peer(End end, Optional<Path> keyFile) {
            this(end, keyFile, Ike.V2);
        }
    }

    /** The same tunnel as the machine at its other end needs it. */
    public IpsecPolicy seenFrom(Peer peer) {
        return new IpsecPolicy(
                peer.end(), List.of(new Peer(local, peer.keyFile(), peer.ike())), interfaceId, rekey, reauthenticate);
    }

    public boolean needsCertificates() {
        return peers.stream().anyMatch(peer -> peer.keyFile().isEmpty());
    }
}
