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
 * @param interfaceId that of an XFRM interface; empty for the TUN device of strongSwan's kernel-libipsec
 */
public record IpsecPolicy(End local, List<Peer> peers, OptionalInt interfaceId, Duration rekey) {
    /** The address that the tunnel protects, and the one that its IKE and ESP packets have. */
    public record End(InetAddress address, InetAddress via) {}

    /** Without a pre-shared key, both ends prove themselves by certificate. */
    public record Peer(End end, Optional<Path> keyFile) {}

    /** The same tunnel as the machine at its other end needs it. */
    public IpsecPolicy seenFrom(Peer peer) {
        return new IpsecPolicy(peer.end(), List.of(new Peer(local, peer.keyFile())), interfaceId, rekey);
    }

    public boolean needsCertificates() {
        return peers.stream().anyMatch(peer -> peer.keyFile().isEmpty());
    }
}
