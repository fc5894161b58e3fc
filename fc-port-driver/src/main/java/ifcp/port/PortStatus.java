package ifcp.port;

import ifcp.core.DiscardReason;
import java.util.Map;
import java.util.Optional;

/**
 * A port at one moment.
 *
 * @param ethernet whether its traffic is Ethernet frames, or else bare FC frames
 * @param problem why its link is down, or else why it keeps a device out, with the remedy
 */
public record PortStatus(
        boolean ethernet,
        boolean enabled,
        boolean linkUp,
        Optional<String> problem,
        Map<DiscardReason, Long> discards,
        LinkErrors errors) {
    /** A port that has a problem only while its link is down. */
    public PortStatus(
            boolean ethernet,
            boolean enabled,
            Optional<String> problem,
            Map<DiscardReason, Long> discards,
            LinkErrors errors) {
        this(ethernet, enabled, problem.isEmpty(), problem, discards, errors);
    }
}
