package ifcp.fabric.uplink;

import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.isns.PortRecord;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import ifcp.port.UplinkPort;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An uplink's part in a switch's fabric, for the life of one FLOGI. It belongs to the control loop. */
final class Membership implements NodePort.Owner, DeviceScan.Listener {
    private static final Logger LOG = LoggerFactory.getLogger(Membership.class);

    /** An RSCN can be lost, so everything is asked again at this interval. */
    private static final Duration RECHECK = Duration.ofMinutes(2);

    private static final String NO_NPIV =
            "can present no remote port, because the switch grants no NPIV. Enable NPIV on the switch and on its port";

    private final Uplinks uplinks;
    private final Uplink uplink;
    private final NodePort own;
    private final UplinkPort.Switch joined;
    private final SwitchRequests requests;
    private final NameServer names;
    private final ManagementServer management;
    private final DeviceScan scan;
    private final Exports exports;
    private final Proxies proxies;
    private final Alarm recheck;
    private boolean active;
    private boolean leaving;
    private boolean ended;

    Membership(Uplinks uplinks, Uplink uplink, NodePort own, UplinkPort.Switch joined) {
        this.uplinks = uplinks;
        this.uplink = uplink;
        this.own = own;
        this.joined = joined;
        requests = new SwitchRequests(loop());
        names = new NameServer(own, requests);
        management = new ManagementServer(own, requests);
        PortRecord self = PortRecord.of(own.identity().portName(), own.portId())
                .with(Attribute.of(Tag.SYMBOLIC_PORT_NAME, "iFCP gateway " + gatewayName() + " " + portName()))
                .with(Attribute.of(Tag.SYMBOLIC_NODE_NAME, gatewayName()));
        scan = new DeviceScan(loop(), portName(), names, management, self, this);
        exports = new Exports(this, scan);
        proxies = new Proxies(this);
        recheck = new Alarm(loop());
        own.setOwner(this);
        own.onSettled();
    }

    void start() {
        if (!joined.npiv()) LOG.warn("Port {} {}", portName(), NO_NPIV);
        Duration lifetime = uplinks.fabric().times().frameLifetime();
        if (lifetime.compareTo(joined.raTov()) > 0) {
            LOG.warn(
                    "The switch on port {} has an R_A_TOV of {} ms, but a frame between sites can live for {} ms. Lower time.ipTov, or raise the switch's R_A_TOV",
                    portName(),
                    joined.raTov().toMillis(),
                    lifetime.toMillis());
        }
        management.join(gatewayName(), portName(), uplink.version());
        scan.request();
        recheck.repeat(RECHECK, () -> {
            management.retryIfSilent();
            scan.doubt(_ -> true);
            proxies.doubtZones();
        });
    }

    boolean canServe() {
        return joined.npiv() && scan.isReady() && !leaving;
    }

    boolean isActive() {
        return active;
    }

    /** Whether new exports and proxies may start. */
    boolean isServing() {
        return active && !leaving && !ended;
    }

    void activate() {
        active = true;
        exports.reconsiderAll();
    }

    void setListed(Set<Wwn> listed) {
        scan.setListed(listed);
        exports.setListed(listed);
    }

    /** The uplink stays active meanwhile, so that no other presents its proxies before they have left. */
    void leave(boolean drain, Runnable then) {
        leaving = true;
        exports.withdrawAll(drain, then);
    }

    /** Where the fabric has a port of this name, as far as the switch tells. */
    CompletableFuture<OptionalInt> find(Wwn portName) {
        return names.addressOf(portName)
                .thenCompose(zoned ->
                        zoned.isPresent() ? CompletableFuture.completedFuture(zoned) : management.addressOf(portName));
    }

    /** How many other gateways on this fabric go first when both want to present a port. */
    long gatewaysAhead() {
        return scan.gateways().stream()
                .filter(other -> other.compareTo(own.identity().portName()) < 0 && !uplinks.isOwnLogin(other))
                .count();
    }

    @Override
    public void onReady() {
        uplinks.assign();
    }

    @Override
    public void onLookedUp(Wwn portName) {
        exports.reconsider(portName);
    }

    @Override
    public void onReply(FcFrame frame) {
        requests.onReply(own, frame);
    }

    @Override
    public void onChange(StateChange change) {
        proxies.onChange(change);
        exports.onChange(change);
        // A proxy may have got the address of a device that has just left.
        if (!change.namesOnly(address -> proxies.hasAddress(address) && !scan.hasDeviceAt(address)))
            scan.doubt(change::covers);
    }

    @Override
    public void onStranger(int portId) {
        // The gateway's own login speaks no FC-4, so it turns every device away.
    }

    @Override
    public void onLost(String cause) {
        ended = true;
        own.setOwner(null);
        recheck.cancel();
        scan.close();
        requests.close();
        proxies.close();
        exports.close(cause);
        uplink.onMembershipEnded();
    }

    UplinkReport report() {
        List<UplinkReport.ProxyPort> presented = proxies.report();
        Optional<String> problem = !joined.npiv()
                ? Optional.of(NO_NPIV)
                : scan.isFailing()
                        ? Optional.of("gets no answer from the switch's name server. See the switch's log")
                        : presented.stream()
                                .filter(proxy -> proxy.state() != UplinkReport.ProxyPort.State.DUPLICATE)
                                .flatMap(proxy -> proxy.trouble().stream()
                                        .map(trouble -> "has no proxy for " + proxy.portName() + ": " + trouble))
                                .findFirst();
        return new UplinkReport(
                own.identity().portName(),
                Optional.of(new UplinkReport.Joined(joined, own.portId(), active)),
                problem.map(text -> portName() + " " + text),
                active ? exports.report() : List.of(),
                presented);
    }

    /** Runs the task on the control loop, unless the membership has ended by then. Any thread may call it. */
    void execute(Runnable task) {
        loop().execute(() -> {
            if (!ended) task.run();
        });
    }

    private String gatewayName() {
        return uplinks.fabric().settings().gateway().name();
    }

    String portName() {
        return uplink.port().name();
    }

    Wwn fabricName() {
        return joined.fabric();
    }

    UplinkPort.Switch joined() {
        return joined;
    }

    Loop loop() {
        return uplinks.loop();
    }

    Uplinks uplinks() {
        return uplinks;
    }

    Uplink uplink() {
        return uplink;
    }

    NodePort own() {
        return own;
    }

    SwitchRequests requests() {
        return requests;
    }

    Exports exports() {
        return exports;
    }

    Proxies proxies() {
        return proxies;
    }
}
