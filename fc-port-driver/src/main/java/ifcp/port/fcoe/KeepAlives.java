package ifcp.port.fcoe;

import ifcp.port.LoginLink;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;

/** Finds the logins whose device has sent no keep-alive for two and a half periods, the limit in FC-BB-5. */
final class KeepAlives {
    private static final long NODE_SILENCE = Fip.ADVERTISEMENT_PERIOD.toNanos() * 5 / 2;
    private static final long PORT_SILENCE = Fip.PORT_KEEP_ALIVE_PERIOD.toNanos() * 5 / 2;

    private static final long NODE_OVERDUE =
            Fip.ADVERTISEMENT_PERIOD.plusSeconds(1).toNanos();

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

    boolean isOverdue(LoginLink link) {
        return nanoClock.getAsLong() - lastHeard(link).fromNode() >= NODE_OVERDUE;
    }

    /** The silence of a new login counts from the first call that includes it. */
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
