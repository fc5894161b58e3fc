package ifcp.port.fcoe;

import static java.util.Objects.requireNonNull;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.BackOff;
import ifcp.core.io.Loop;
import ifcp.core.io.NettyLoop;
import ifcp.port.AbstractPort;
import ifcp.port.LinkErrors;
import ifcp.port.PortStatus;
import ifcp.port.SwitchLogin;
import ifcp.port.UplinkPort;
import ifcp.port.fcoe.ForwarderSearch.Forwarder;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An FCoE end node (FC-BB-5) on one Ethernet interface. It finds a forwarder and stays logged in there. */
public final class FcoeUplink extends AbstractPort implements UplinkPort {
    private static final Logger LOG = LoggerFactory.getLogger(FcoeUplink.class);
    private static final Duration FIRST_BACK_OFF = Duration.ofSeconds(2);
    private static final Duration LONGEST_BACK_OFF = Duration.ofSeconds(60);
    private static final Duration CHECK = Duration.ofSeconds(1);

    /** A search that is younger is not worth a warning. */
    private static final Duration QUIET_SEARCH = Duration.ofSeconds(5);

    /** A switch that ends one login after another this soon refuses the port, and each try disturbs its fabric. */
    private static final Duration BRIEF_LOGIN = Duration.ofSeconds(10);

    private static final int TOLERATED_BRIEF_LOGINS = 2;

    private static final String JOINING = "is logging in to the switch";

    private final FcoeSettings settings;
    private final Ethernet ethernet;
    private final Wwn portName;
    private final Wwn nodeName;
    private final FcFrame received = new FcFrame();
    private final Queue<Forwarder> untried = new ArrayDeque<>();
    private final Queue<Runnable> waitingForCleared = new ArrayDeque<>(1);
    private final Alarm check;

    /** While this alarm is set, the port does not search. */
    private final Alarm rest;

    private final AtomicInteger linkFailures = new AtomicInteger();
    private PriorityPause pause;
    private @Nullable Owner owner;
    private @Nullable ForwarderSearch search;
    private long searchBegunAt;
    private @Nullable NodeLogins logins;
    private boolean leaving;
    private boolean retired;
    private final BackOff backOff = new BackOff(FIRST_BACK_OFF, LONGEST_BACK_OFF);
    private final BackOff afterBriefLogins = new BackOff(FIRST_BACK_OFF, LONGEST_BACK_OFF);
    private int briefLogins;
    private String lastWarning = "";
    private volatile boolean enabled = true;

    /** Why the port has no login. The text continues the port's name. */
    private volatile Optional<String> trouble = Optional.of(JOINING);

    FcoeUplink(FcoeSettings settings, Loop loop, Ethernet ethernet, Wwn portName, Wwn nodeName, Discards discards) {
        super(settings.portName(), loop, discards);
        this.settings = settings;
        this.ethernet = ethernet;
        this.portName = portName;
        this.nodeName = nodeName;
        pause = new PriorityPause(ethernet, loop, traffic, settings);
        check = new Alarm(loop);
        rest = new Alarm(loop);
    }

    /** Opens the interface as {@link FcoePort#open} does. The gateway's WWN is the node name of the port's own login. */
    public static FcoeUplink open(
            FcoeSettings settings, NettyLoop loop, int loopNumber, Wwn portName, Wwn gateway, Discards ofGateway)
            throws IOException {
        Discards discards = ofGateway.newPart();
        return new FcoeUplink(
                settings,
                loop,
                PacketSocket.open(settings, true, loop, loopNumber, discards),
                portName,
                gateway,
                discards);
    }

    @Override
    public Wwn portName() {
        return portName;
    }

    @Override
    public void start(Owner given, Duration delay) {
        owner = given;
        ethernet.start(new Ethernet.Receiver() {
            @Override
            public void onFrame(ByteBuf buffer, int start, int length, int tag, long arrival) {
                traffic.onReceived(buffer, start, length);
                DiscardReason fault = receive(buffer, start, length, tag, arrival);
                if (fault != null) discards.count(fault);
            }

            @Override
            public Runnable onCrowded() {
                return pause.hold();
            }

            @Override
            public void onLinkDown() {
                stopSearch();
                if (logins == null) return;
                linkFailures.incrementAndGet();
                logins.end("the link went down");
            }
        });
        if (delay.isPositive()) {
            trouble = Optional.of("waits %d s before it logs in, until the frames of the gateway's last run are stale"
                    .formatted(delay.toSeconds()));
            rest.set(delay, this::proceed);
        }
        check.repeat(CHECK, this::proceed);
        proceed();
    }

    /** Searches whenever the port should have a login and has none. */
    private void proceed() {
        if (owner == null
                || !enabled
                || retired
                || logins != null
                || rest.isSet()
                || ethernet.problem().isPresent()) return;
        if (search == null) {
            searchBegunAt = loop.nanoTime();
            search = new ForwarderSearch(
                    loop,
                    settings,
                    nodeName,
                    vlan -> new NodeTransmitter(ethernet, settings.onVlan(vlan), traffic, loop::nanoTime),
                    this::onFound);
        } else {
            search.problem().ifPresent(problem -> {
                trouble = Optional.of(problem);
                if (loop.nanoTime() - searchBegunAt >= QUIET_SEARCH.toNanos()) warn(problem);
            });
        }
    }

    private void warn(String problem) {
        trouble = Optional.of(problem);
        if (!problem.equals(lastWarning)) LOG.warn("Port {} {}", name(), problem);
        lastWarning = problem;
    }

    private void stopSearch() {
        if (search != null) search.stop();
        search = null;
    }

    private void onFound(List<Forwarder> usable) {
        search = null;
        untried.clear();
        untried.addAll(usable);
        tryNext();
    }

    private void tryNext() {
        Forwarder next = untried.remove();
        FcoeSettings onVlan = settings.onVlan(next.vlan());
        pause = new PriorityPause(ethernet, loop, traffic, onVlan);
        logins = new NodeLogins(loop, ethernet, onVlan, next.advertisement(), pause, traffic, discards, new Events());
        logins.logIn(portName, nodeName);
    }

    private final class Events implements NodeLogins.Listener {
        private OptionalLong joinedAt = OptionalLong.empty();

        @Override
        public void onJoined(SwitchLogin own, Switch joined) {
            LOG.info(
                    "Port {} has logged in to the switch {} as {}, with the WWPN {}",
                    name(),
                    joined.name(),
                    FcAddress.format(own.portId()),
                    portName);
            trouble = Optional.empty();
            lastWarning = "";
            backOff.reset();
            joinedAt = OptionalLong.of(loop.nanoTime());
            requireNonNull(owner).onJoined(own, joined);
        }

        @Override
        public void onRefused(String cause) {
            warn("cannot log in (FLOGI) as %s: the switch %s. See the switch's log, and its port security"
                    .formatted(portName, cause));
            logins = null;
            leaving = false;
            if (untried.isEmpty() || !enabled || retired) {
                rest.set(backOff.next(), FcoeUplink.this::proceed);
                wakeIfCleared();
            } else {
                tryNext();
            }
        }

        @Override
        public void onSilence() {
            leave(false, "the forwarder's advertisements have stopped");
        }

        @Override
        public void onEnded(String cause) {
            if (enabled && !retired) LOG.warn("Port {} has lost its login at the switch: {}", name(), cause);
            trouble = Optional.of(JOINING);
            restIfOftenLost(cause);
            logins = null;
            leaving = false;
            wakeIfCleared();
            // Not at once, since the interface may be about to report that its link is down.
            loop.execute(FcoeUplink.this::proceed);
        }

        private void restIfOftenLost(String cause) {
            if (joinedAt.isEmpty()) return;
            if (leaving || loop.nanoTime() - joinedAt.getAsLong() >= BRIEF_LOGIN.toNanos()) {
                briefLogins = 0;
                afterBriefLogins.reset();
            } else if (++briefLogins > TOLERATED_BRIEF_LOGINS) {
                warn("keeps losing its login, because %s. See the switch's log, and check the cable".formatted(cause));
                rest.set(afterBriefLogins.next(), FcoeUplink.this::proceed);
            }
        }
    }

    private void leave(boolean drain, String cause) {
        stopSearch();
        NodeLogins present = logins;
        if (present == null || leaving) return;
        leaving = true;
        if (present.isJoined()) requireNonNull(owner).leave(drain, () -> present.logOutAll(cause));
        else present.logOutAll(cause);
    }

    private @Nullable DiscardReason receive(ByteBuf buffer, int start, int length, int tag, long arrival) {
        if (!enabled && logins == null) return DiscardReason.PORT_DISABLED;
        int onVlan = tag & Ethernet.VLAN_MASK;
        long to = Ethernet.readMac(buffer, start);
        long from = Ethernet.readMac(buffer, start + 6);
        NodeLogins addressed = logins != null && logins.isFrom(from, onVlan) ? logins : null;
        if (buffer.getUnsignedShort(start + 12) == Ethernet.TYPE_FCOE) {
            if (addressed == null) return DiscardReason.NOT_FOR_THIS_PORT;
            DiscardReason fault = FcoeFraming.unwrap(buffer, start, length, received);
            if (fault == null) fault = received.fault(FcFrame.MAX_LENGTH);
            if (fault != null) return fault;
            received.setArrival(arrival);
            return addressed.onFrame(to, received, tag);
        }
        // Other end nodes on the same Ethernet look for forwarders too.
        if (to == Ethernet.ALL_FORWARDERS) return null;
        if (to != ethernet.mac() && to != Ethernet.ALL_ENODES && (addressed == null || !addressed.hasMac(to)))
            return DiscardReason.NOT_FOR_THIS_PORT;
        return receiveFip(
                FipNotice.parse(buffer.slice(start + Ethernet.HEADER_LENGTH, length - Ethernet.HEADER_LENGTH)),
                to != Ethernet.ALL_ENODES,
                onVlan,
                addressed);
    }

    /** @param addressed our logins, if the frame comes from their forwarder */
    private @Nullable DiscardReason receiveFip(
            FipNotice notice, boolean unicast, int onVlan, @Nullable NodeLogins addressed) {
        switch (notice) {
            case FipNotice.Unusable(DiscardReason reason) -> {
                return reason;
            }
            case FipNotice.Vlans(List<Integer> ids) -> {
                if (search != null) search.onVlans(ids);
            }
            case FipNotice.Advertisement advertisement -> {
                if (addressed != null) addressed.onAdvertisement(advertisement);
                else if (search != null) search.onAdvertisement(onVlan, advertisement);
            }
            case FipNotice.Clear clear -> {
                // A switch that clears the port's own login may go on to clear each proxy.
                if (addressed != null) addressed.onClear(clear);
            }
            case FipNotice.Reply reply when addressed != null && unicast -> addressed.onReply(reply);
            case FipNotice.Logout(int portId) when addressed != null && unicast -> addressed.onLogout(portId);
            default -> {
                return DiscardReason.NOT_LOGGED_IN;
            }
        }
        return null;
    }

    @Override
    public void setEnabled(boolean wanted) {
        enabled = wanted;
        if (wanted) proceed();
        else leave(true, "its port was disabled");
        wakeIfCleared();
    }

    @Override
    public PortStatus status() {
        Map<DiscardReason, Long> counts = discards.snapshot();
        return new PortStatus(
                true,
                enabled,
                ethernet.problem().or(() -> trouble.filter(_ -> enabled).map(text -> name() + " " + text)),
                counts,
                new LinkErrors(
                        linkFailures.get(),
                        counts.getOrDefault(DiscardReason.BAD_CRC, 0L).intValue()));
    }

    @Override
    public void retire() {
        retired = true;
        leave(true, "the gateway is stopping");
    }

    @Override
    public void whenCleared(Runnable task) {
        waitingForCleared.add(task);
        wakeIfCleared();
    }

    private void wakeIfCleared() {
        if (logins != null && (!enabled || retired)) return;
        while (!waitingForCleared.isEmpty()) waitingForCleared.remove().run();
    }

    @Override
    public void stop() {
        retired = true;
        check.cancel();
        rest.cancel();
        stopSearch();
        if (logins != null) logins.logOutAtOnce("the gateway is stopping");
        ethernet.close();
    }
}
