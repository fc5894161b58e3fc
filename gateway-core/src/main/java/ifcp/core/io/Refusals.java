package ifcp.core.io;

import ifcp.core.Text;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs and counts the peers that a process turns away. Any thread may use it. */
public final class Refusals {
    private static final Logger LOG = LoggerFactory.getLogger(Refusals.class);

    private final Map<Refusal, Long> counts = new ConcurrentHashMap<>();

    public void note(Refusal reason, InetSocketAddress peer, String cause) {
        counts.merge(reason, 1L, Long::sum);
        LOG.warn("Refused {}: {}", Text.of(peer), cause);
    }

    public long count(Refusal reason) {
        return counts.getOrDefault(reason, 0L);
    }
}
