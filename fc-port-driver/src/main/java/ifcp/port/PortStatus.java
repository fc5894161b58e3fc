package ifcp.port;

import ifcp.core.DiscardReason;
import java.util.Map;
import java.util.Optional;

/**
 * A port at one moment.
 *
 * @param ethernet whether its traffic is Ethernet frames, or else bare FC frames
 * @param problem why its link is down, with the remedy
 */
public record PortStatus(
        boolean ethernet,
        boolean enabled,
        Optional<String> problem,
        Map<DiscardReason, Long> discards,
        LinkErrors errors) {}
