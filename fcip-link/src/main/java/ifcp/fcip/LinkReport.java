package ifcp.fcip;

import ifcp.core.DiscardReason;
import ifcp.core.Traffic;
import ifcp.core.io.TcpStatistics;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;

/**
 * A link at one moment.
 *
 * @param connections none while it is down
 * @param problem why it is down
 * @param age how long it has been up, or down
 * @param transit arrival time minus time stamp of the last frame that had one
 * @param unstamped whether the last frame had none
 */
public record LinkReport(
        LinkSettings settings,
        List<Connection> connections,
        Optional<String> problem,
        Duration age,
        long failures,
        Traffic.Totals traffic,
        Map<DiscardReason, Long> discards,
        Optional<Duration> transit,
        boolean unstamped) {
    public record Connection(InetSocketAddress peer, Set<Usage> usage, OptionalInt dscp, Optional<TcpStatistics> tcp) {}

    public boolean isUp() {
        return !connections.isEmpty();
    }
}
