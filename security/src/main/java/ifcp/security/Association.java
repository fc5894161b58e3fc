package ifcp.security;

import ifcp.core.io.Subnet;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** One installed ESP association of the IKE daemon. */
public record Association(
        List<Subnet> remote,
        long id,
        String cipher,
        Duration age,
        Optional<Duration> untilRekey,
        long bytesSent,
        long bytesReceived) {
    public boolean leadsTo(InetAddress peer) {
        return remote.stream().anyMatch(subnet -> subnet.contains(peer));
    }
}
