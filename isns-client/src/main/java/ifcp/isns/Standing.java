package ifcp.isns;

import ifcp.core.Text;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Notices;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the server says is wrong with this gateway's place in the fabric. */
final class Standing {
    private static final Logger LOG = LoggerFactory.getLogger(Standing.class);
    private static final Duration REPORT_INTERVAL = Duration.ofMinutes(1);
    private static final String REMEDY = "Stop one of them, or give it another wwn in its configuration";

    private final GatewayIdentity gateway;
    private final LongSupplier nanoClock;
    private String reportedRival = "";
    private long reportedAt;
    private volatile Optional<String> cluster = Optional.empty();
    private volatile Optional<String> modeProblem = Optional.empty();

    Standing(GatewayIdentity gateway, LongSupplier nanoClock) {
        this.gateway = gateway;
        this.nanoClock = nanoClock;
    }

    /** Any thread may call it. */
    Optional<String> modeProblem() {
        return modeProblem;
    }

    /** Why the server has refused the gateway, if that is because a running gateway has its WWN. */
    Optional<String> rivalIn(Response refusal) {
        return Notices.rivalIn(refusal.attributes())
                .map(portals -> "the running gateway at %s has the same WWN %s as this one at %s. %s"
                        .formatted(portals, gateway.wwn(), Text.of(gateway.portal()), REMEDY));
    }

    /** The server asks whether we are still there when a second gateway brings our WWN. */
    void onInquiry(Request inquiry) {
        String portals = Notices.rivalIn(inquiry.attributes()).orElse(null);
        long now = nanoClock.getAsLong();
        if (portals == null || (portals.equals(reportedRival) && now - reportedAt < REPORT_INTERVAL.toNanos())) return;
        reportedRival = portals;
        reportedAt = now;
        LOG.warn(
                "A second gateway at {} has the same WWN {} as this one at {}, which stays in the fabric. {}",
                portals,
                gateway.wwn(),
                Text.of(gateway.portal()),
                REMEDY);
    }

    /** Any thread may call it. */
    Optional<String> cluster() {
        return cluster;
    }

    void onFabricSettings(List<Attribute> answer) {
        cluster = Notices.clusterIn(answer);
        boolean transparent = gateway.fabricId().isPresent();
        Optional<String> found = Notices.isFabricTransparent(answer)
                .filter(fabric -> fabric != transparent)
                .map(fabric -> ("address modes are mixed: this gateway is in %2$s mode, and opens no session with the"
                                + " gateways in %1$s mode that were there first. Set addressMode: %1$s and restart it")
                        .formatted(Notices.modeName(fabric), Notices.modeName(transparent)));
        if (found.equals(modeProblem)) return;
        modeProblem = found;
        found.ifPresentOrElse(
                text -> LOG.error("The {}", text), () -> LOG.info("The gateway now has the fabric's address mode"));
    }
}
