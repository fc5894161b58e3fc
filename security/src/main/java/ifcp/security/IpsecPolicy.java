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
 */
public record IpsecPolicy(End local, List<Peer> peers, OptionalInt interfaceId, Duration rekey) {
    /** One end of a tunnel: the address that the tunnel protects, and the outer address of its IKE and ESP packets. */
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
