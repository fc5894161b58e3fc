package ifcp.fcip;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;

/** A gateway's FCIP links, and where it waits for those that the peer opens. */
public record FcipSettings(Optional<InetSocketAddress> listen, List<LinkSettings> links) {
    public static final FcipSettings NONE = new FcipSettings(Optional.empty(), List.of());
}
