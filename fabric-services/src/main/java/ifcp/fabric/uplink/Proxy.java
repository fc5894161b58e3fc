package ifcp.fabric.uplink;

import static java.util.Objects.requireNonNull;

import ifcp.core.FcAddress;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.BackOff;
import ifcp.fabric.uplink.UplinkReport.ProxyPort;
import ifcp.fabric.uplink.UplinkReport.ProxyPort.State;
import ifcp.fabric.uplink.UplinkReport.Trouble;
import ifcp.isns.PortRecord;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import ifcp.port.SwitchLogin;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stands at the switch for a port that exported devices may see. It logs in while some device wants it, and logs out
 * only when no route to it and no fence is left. It belongs to the control loop.
 */
final class Proxy {
    private static final Logger LOG = LoggerFactory.getLogger(Proxy.class);

    /** So that a port that keeps coming and going does not flood the fabric with RSCNs. */
    private static final Duration AFTER_LOGOUT = Duration.ofSeconds(1);

    /** The head start of each other gateway that may want to present the same port. */
    private static final Duration HEAD_START = Duration.ofSeconds(2);

    /** A login that lasted this long shows that the earlier refusals are over. */
    private static final Duration STABLE = Duration.ofMinutes(1);

    private final Membership membership;
    private final Proxies proxies;
    private final Wwn name;
    private final Set<Pair> pairs = new LinkedHashSet<>();

    /** While this alarm is set, the proxy does not try to log in. */
    private final Alarm rest;

    private final BackOff afterRefusal = new BackOff(Duration.ofSeconds(2), Duration.ofSeconds(60));
    private final BackOff afterDuplicate = new BackOff(Duration.ofSeconds(1), Duration.ofSeconds(16));
    private PortRecord record;
    private @Nullable ProxyLogin login;
    private long loggedInAt;
    private Phase phase = Phase.DOWN;
    private @Nullable Obstacle obstacle;

    private enum Phase {
        DOWN,
        CHECKING_NAME,
        LOGGING_IN,
        LOGGED_IN,
        LOGGING_OUT
    }

    /** Why the last attempt failed. The address is that of a port with the same name. */
    private record Obstacle(State state, Trouble trouble, OptionalInt address) {}

    Proxy(Membership membership, PortRecord record) {
        this.membership = membership;
        this.record = record;
        proxies = membership.proxies();
        name = record.portName();
        rest = new Alarm(membership.loop());
        if (membership.gatewaysAhead() > 0) restFor(Duration.ZERO);
    }

    Wwn name() {
        return name;
    }

    NodePort port() {
        return requireNonNull(login).port();
    }

    OptionalInt address() {
        return login == null || isOutdated(login)
                ? OptionalInt.empty()
                : OptionalInt.of(login.port().portId());
    }

    boolean hasAsked() {
        return phase != Phase.DOWN && phase != Phase.CHECKING_NAME;
    }

    boolean isKeptOut() {
        return phase == Phase.DOWN
                && (obstacle != null
                        || proxies.isFull()
                        || proxies.generalRefusal().isPresent());
    }

    void onShown(Pair pair, PortRecord shown) {
        record = shown;
        boolean isNew = pairs.add(pair);
        if (login != null && isOutdated(login)) {
            membership.execute(() -> List.copyOf(pairs).forEach(Pair::review));
        } else if (login != null) {
            login.publish(record);
            if (isNew) login.doubt(pair);
        }
        reconsider();
    }

    void remove(Pair pair) {
        pairs.remove(pair);
    }

    void reconsider() {
        boolean wanted = pairs.stream().anyMatch(Pair::isWanted);
        if (login != null) {
            if ((!wanted || isOutdated(login)) && pairs.stream().noneMatch(Pair::isRouted)) logOut(login);
        } else if (phase == Phase.DOWN && !rest.isSet()) {
            if (wanted) proxies.enqueue(this);
            else if (pairs.isEmpty()) proxies.remove(this);
            else proxies.dequeue(this);
        }
    }

    private Wwn nodeName() {
        return record.get(Tag.NODE_NAME)
                .map(Attribute::name)
                .filter(node -> node.bits() != 0)
                .orElse(name);
    }

    /** A login cannot change its node name. And what another gateway exports from this fabric may be this very proxy. */
    private boolean isOutdated(ProxyLogin present) {
        return !present.port().identity().nodeName().equals(nodeName())
                || FabricTag.isOn(record, membership.fabricName());
    }

    /** A switch may answer a second login of one WWPN by throwing the first out, so the name is looked up first. */
    void start() {
        phase = Phase.CHECKING_NAME;
        if (FabricTag.isOn(record, membership.fabricName())) {
            onDuplicate(OptionalInt.empty());
            return;
        }
        membership
                .find(name)
                .whenComplete((address, failure) -> membership.execute(() -> {
                    if (!Steps.succeeded(failure)) onDown(afterDuplicate.next());
                    else if (address.isPresent()) onDuplicate(address);
                    else if (pairs.stream().noneMatch(Pair::isWanted) || !membership.isServing()) onDown(Duration.ZERO);
                    else logIn();
                }));
    }

    private void onDuplicate(OptionalInt address) {
        String where = address.isPresent()
                ? "at " + FcAddress.format(address.getAsInt())
                : "and another gateway exports it from there";
        keepOut(new Obstacle(
                State.DUPLICATE,
                new Trouble(
                        "the fabric already has this WWPN " + where,
                        "If another gateway presents it, export its devices from that gateway. Otherwise reach it within the fabric, or give one of the two ports another WWPN"),
                address));
        onDown(afterDuplicate.next());
    }

    private void logIn() {
        phase = Phase.LOGGING_IN;
        Wwn nodeName = nodeName();
        NodePort own = membership.own();
        own.loop()
                .execute(() -> own.login().logInAnother(name, nodeName, outcome -> {
                    switch (outcome) {
                        case SwitchLogin.Outcome.Granted(SwitchLogin granted) -> {
                            NodePort port = new NodePort(granted, name, nodeName, own.loop(), membership.loop());
                            membership.execute(() -> onGranted(port));
                        }
                        case SwitchLogin.Outcome.Refused(String cause) -> membership.execute(() -> onRefused(cause));
                    }
                }));
    }

    private void onGranted(NodePort port) {
        LOG.info("{} has a proxy on {} as {}", name, membership.portName(), FcAddress.format(port.portId()));
        phase = Phase.LOGGED_IN;
        obstacle = null;
        loggedInAt = membership.loop().nanoTime();
        afterDuplicate.reset();
        proxies.onGranted(this, port.portId());
        login = new ProxyLogin(membership, this, port, Collections.unmodifiableSet(pairs), record);
        reconsider();
    }

    private void onRefused(String cause) {
        Trouble trouble = new Trouble(
                "its NPIV login (FDISC) has failed: the switch " + cause,
                "On the switch, check the port's limit of NPIV logins, its port security, and that no other port has this WWPN");
        keepOut(new Obstacle(State.REJECTED, trouble, OptionalInt.empty()));
        proxies.onRefused(this, trouble);
        onDown(afterRefusal.next());
    }

    private void keepOut(Obstacle found) {
        if (obstacle == null || !found.trouble().equals(obstacle.trouble()))
            LOG.warn("Port {} has no proxy for {}: {}", membership.portName(), name, found.trouble());
        obstacle = found;
    }

    void onLost(String cause) {
        LOG.warn("The proxy of {} on {} has lost its login: {}", name, membership.portName(), cause);
        if (membership.loop().nanoTime() - loggedInAt >= STABLE.toNanos()) afterRefusal.reset();
        endLogin();
        onDown(afterRefusal.next());
    }

    private void logOut(ProxyLogin leaving) {
        LOG.info("The proxy of {} leaves {}", name, membership.portName());
        phase = Phase.LOGGING_OUT;
        afterRefusal.reset();
        endLogin();
        NodePort port = leaving.port();
        port.loop().execute(() -> port.login().logOut(() -> membership.execute(() -> onDown(AFTER_LOGOUT))));
    }

    private void endLogin() {
        requireNonNull(login).close();
        login = null;
        List.copyOf(pairs).forEach(pair -> pair.setZoning(Pair.Zoning.UNKNOWN));
    }

    private void onDown(Duration pause) {
        phase = Phase.DOWN;
        proxies.onDown(this);
        restFor(pause);
    }

    private void restFor(Duration pause) {
        rest.set(pause.plus(HEAD_START.multipliedBy(membership.gatewaysAhead())), this::reconsider);
    }

    /** The port that had the name may have left. */
    void onChange(StateChange change) {
        if (phase == Phase.DOWN
                && obstacle != null
                && obstacle.address().stream().anyMatch(change::covers)) {
            obstacle = new Obstacle(obstacle.state(), obstacle.trouble(), OptionalInt.empty());
            proxies.dequeue(this);
            restFor(Duration.ZERO);
        }
    }

    void doubtZones() {
        if (login != null) login.doubt(_ -> true);
    }

    void announce() {
        if (login != null) login.announce();
    }

    void close() {
        rest.cancel();
        if (login != null) login.close();
        login = null;
        pairs.clear();
    }

    /** Empty if the proxy is neither wanted nor logged in. */
    Optional<ProxyPort> report() {
        boolean wanted = pairs.stream().anyMatch(Pair::isWanted);
        if (login != null) {
            State state = !wanted ? State.LEAVING : login.isPublished() ? State.UP : State.STARTING;
            return Optional.of(new ProxyPort(
                    name,
                    OptionalInt.of(login.port().portId()),
                    state,
                    login.trouble(),
                    devices(Pair.Zoning.ZONED),
                    devices(Pair.Zoning.NOT_ZONED)));
        }
        if (!wanted) return Optional.empty();
        if (obstacle != null) return report(obstacle.state(), Optional.of(obstacle.trouble()));
        if (phase == Phase.DOWN && proxies.isFull())
            return report(State.OVER_LIMIT, Optional.of(proxies.limitTrouble()));
        return report(proxies.generalRefusal().isPresent() ? State.REJECTED : State.STARTING, proxies.generalRefusal());
    }

    private Optional<ProxyPort> report(State state, Optional<Trouble> trouble) {
        return Optional.of(new ProxyPort(name, OptionalInt.empty(), state, trouble, List.of(), List.of()));
    }

    private List<Wwn> devices(Pair.Zoning zoning) {
        return pairs.stream()
                .filter(pair -> pair.isWanted() && pair.zoning() == zoning)
                .map(pair -> pair.export().record().portName())
                .toList();
    }
}
