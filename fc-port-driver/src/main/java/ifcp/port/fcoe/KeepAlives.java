package ifcp.port.fcoe;

import ifcp.port.LoginLink;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;

/** Finds the logins whose device has stopped sending keep-alives, after two and a half periods as FC-BB-5 has it. */
final class KeepAlives {
    private static final long NODE_SILENCE = Fip.ADVERTISEMENT_PERIOD.toNanos() * 5 / 2;
    private static final long PORT_SILENCE = Duration.ofSeconds(90).toNanos() * 5 / 2;

    private record Heard(long fromNode, long fromPort) {}

    private final LongSupplier nanoClock;
    private final Map<LoginLink, Heard> heard = new HashMap<>();

    KeepAlives(LongSupplier nanoClock) {
        this.nanoClock = nanoClock;
    }

    void onNode(LoginLink link) {
        heard.put(link, new Heard(nanoClock.getAsLong(), lastHeard(link).fromPort()));
    }

    void onPort(LoginLink link) {
        heard.put(link, new Heard(lastHeard(link).fromNode(), nanoClock.getAsLong()));
    }

    /** A login counts as heard when it is first seen here. */
    List<LoginLink> silentAmong(List<LoginLink> links) {
        heard.keySet().retainAll(Set.copyOf(links));
        long now = nanoClock.getAsLong();
        return links.stream()
                .filter(link -> now - lastHeard(link).fromNode() >= NODE_SILENCE
                        || now - lastHeard(link).fromPort() >= PORT_SILENCE)
                .toList();
    }

    private Heard lastHeard(LoginLink link) {
        return heard.computeIfAbsent(link, _ -> new Heard(nanoClock.getAsLong(), nanoClock.getAsLong()));
    }
}
