package ifcp.server;

import ifcp.address.AddressMode;
import ifcp.core.Discards;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.fabric.Echo;
import ifcp.fabric.Fabric;
import ifcp.fabric.FabricInspector;
import ifcp.fabric.FabricSettings;
import ifcp.fabric.FabricTimes;
import ifcp.fcip.FcipContext;
import ifcp.fcip.FcipEntity;
import ifcp.isns.FabricListener;
import ifcp.isns.FabricTime;
import ifcp.isns.GatewayIdentity;
import ifcp.isns.IsnsClient;
import ifcp.isns.PortRecord;
import ifcp.port.FcPort;
import ifcp.port.PortDriver;
import ifcp.port.TunnelPort;
import ifcp.session.SessionLedger;
import ifcp.session.SessionManager;
import ifcp.session.SessionSettings;
import ifcp.time.TimeBase;
import ifcp.time.TransitLimit;
import ifcp.wan.Wan;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connects the protocol modules. It opens no socket and reads no clock of its own, so it also runs in a simulation. */
final class Gateway {
    private static final Logger LOG = LoggerFactory.getLogger(Gateway.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration STOP_CHECK = Duration.ofMillis(10);

    private final Loop loop;
    private final Network network;
    private final Discards discards;
    private final long startedAt;
    private final TimeBase time;
    private final TransitLimit transit;
    private final Wan wan;
    private final FcipEntity fcip;
    private final SessionManager sessions;
    private final Network.Acceptor portal;
    private final IsnsClient isns;
    private final Fabric fabric;
    private final DiscardLog discardLog;
    private final List<PortDriver> ports = new CopyOnWriteArrayList<>();
    private volatile GatewayConfig config;
    private volatile FabricTime fabricTime = FabricTime.UNSET;
    private volatile Optional<Integer> domain = Optional.empty();
    private volatile boolean stopping;

    /** Opens the portal and starts to register. */
    Gateway(GatewayConfig config, List<InetSocketAddress> isnsServers, Surroundings world) throws IOException {
        this.config = config;
        loop = world.loop();
        network = world.network();
        discards = world.discards();
        time = world.time();
        startedAt = loop.nanoTime();
        transit = new TransitLimit(
                time, config.time().ipTov(FabricTime.UNSET), config.time().unsynchronized());
        wan = new Wan(config.wan());
        sessions = new SessionManager(sessionSettings(config), network, transit, wan, discards, world.refusals());
        portal = sessions.listen(loop);
        InetAddress linkAddress = config.fcip().listen().orElse(config.portal()).getAddress();
        fcip = new FcipEntity(
                config.fcip(),
                new FcipContext(
                        config.wwn(),
                        world.linkLoop(),
                        network,
                        linkAddress,
                        transit,
                        wan,
                        discards,
                        world.refusals(),
                        () -> new SecureRandom().nextLong()));
        GatewayIdentity identity = new GatewayIdentity(
                config.name(),
                config.wwn(),
                config.advertise().orElse(portal.address()),
                Optional.of(config.isns().fabricId()).filter(_ -> config.addressMode() == AddressMode.TRANSPARENT),
                config.security().ipsec().isPresent(),
                config.wan().features());
        // A registration that lapsed with its path would end the sessions on the others.
        isns = new IsnsClient(
                loop,
                config.wan().usesMultipath() ? network.multipath() : network,
                identity,
                config.portal().getAddress(),
                isnsServers);
        fabric = new Fabric(
                new FabricSettings(loop, identity, config.addressMode(), config.broadcast(), discards),
                isns,
                fcip.orElse(sessions),
                world.addresses(),
                new FabricTimes() {
                    @Override
                    public Duration promiseRaTov() {
                        return transit.promiseRaTov();
                    }

                    @Override
                    public Duration frameLifetime() {
                        return transit.frameLifetime();
                    }

                    @Override
                    public Duration drainTime() {
                        return config().sessions().drainTime();
                    }
                });
        fcip.start(fabric::admitAt);
        discardLog = new DiscardLog(loop, discards);
        sessions.start(loop, fabric::admit);
        isns.start(new FabricListener() {
            @Override
            public void onDomain(int assigned) {
                domain = Optional.of(assigned);
                fabric.useDomain(assigned);
            }

            @Override
            public void onTimeSettings(FabricTime settings) {
                fabricTime = settings;
                LOG.info("The fabric's time settings have changed. IP_TOV here is {}", Values.format(ipTov()));
                applyTimeSettings();
            }
        });
        loop.execute(discardLog::start);
    }

    private static SessionSettings sessionSettings(GatewayConfig config) {
        return new SessionSettings(
                config.portal(),
                config.addressMode(),
                config.sessions().livenessInterval(),
                config.security().natSources());
    }

    synchronized void attach(FcPort port) {
        ports.add(port);
        fabric.attach(port, ports.size());
    }

    /** The port must be on the links' loop. */
    synchronized void attach(TunnelPort port) {
        ports.add(port);
        fcip.bind(port);
    }

    /** Takes those settings that a {@link Reload} may change, apart from ports. */
    void reconfigure(GatewayConfig changed, List<InetSocketAddress> isnsServers) {
        config = changed;
        wan.reconfigure(changed.wan());
        sessions.reconfigure(sessionSettings(changed));
        fcip.reshape();
        loop.execute(() -> {
            applyTimeSettings();
            isns.setServers(isnsServers);
        });
    }

    private void applyTimeSettings() {
        transit.configure(ipTov(), config.time().unsynchronized());
        time.configure(timeServers(), ipTov());
    }

    /** Completes, with whether anything has changed, once a port that is disabled has cleared its logins. */
    CompletableFuture<Boolean> setEnabled(PortDriver port, boolean enabled) {
        CompletableFuture<Boolean> done = new CompletableFuture<>();
        port.loop().execute(() -> {
            boolean changes = port.status().enabled() != enabled;
            if (changes) {
                LOG.info("Port {} is {}", port.name(), enabled ? "enabled" : "disabled");
                port.setEnabled(enabled);
            }
            port.whenCleared(() -> done.complete(changes));
        });
        return done;
    }

    GatewayConfig config() {
        return config;
    }

    Duration uptime() {
        return Duration.ofNanos(loop.nanoTime() - startedAt);
    }

    /** In the order of their numbers. */
    List<PortDriver> ports() {
        return List.copyOf(ports);
    }

    CompletableFuture<List<PortReport>> portReports() {
        return fabric().logins().thenApply(logins -> {
            Map<Integer, List<FabricInspector.LoginReport>> byPort =
                    logins.stream().collect(Collectors.groupingBy(FabricInspector.LoginReport::port));
            List<PortReport> reports = new ArrayList<>();
            for (PortDriver port : ports) {
                int number = reports.size() + 1;
                reports.add(new PortReport(
                        number,
                        port.name(),
                        port.status(),
                        port.traffic().totals(),
                        byPort.getOrDefault(number, List.of())));
            }
            return reports;
        });
    }

    FabricInspector fabric() {
        return new FabricInspector(fabric);
    }

    SessionLedger sessions() {
        return sessions.ledger();
    }

    long queuedBytes() {
        return wan.sendBudget().used();
    }

    Wan.Totals wanTotals() {
        return wan.totals();
    }

    FcipEntity fcip() {
        return fcip;
    }

    Discards discards() {
        return discards;
    }

    TimeBase time() {
        return time;
    }

    boolean hasTime() {
        return time.now() != TimeBase.UNSYNCHRONIZED;
    }

    Duration ipTov() {
        return config.time().ipTov(fabricTime);
    }

    List<InetSocketAddress> timeServers() {
        return config.time().servers(fabricTime);
    }

    Optional<String> isnsProblem() {
        return isns.problem();
    }

    InetSocketAddress isnsServer() {
        return isns.server();
    }

    /** Only transparent mode has one, once iSNS has given it. */
    Optional<Integer> domain() {
        return domain;
    }

    CompletableFuture<Echo.Outcome> echo(Wwn local, Wwn remote) {
        return fcip.echo(local, remote).orElseGet(() -> sessions.echo(local, remote));
    }

    CompletableFuture<Optional<String>> probe(PortRecord remote) {
        return PortalProbe.of(network, loop, config.portal().getAddress(), remote);
    }

    InetSocketAddress portal() {
        return portal.address();
    }

    int sessionCount() {
        return sessions.sessionCount();
    }

    /** What keeps it from serving; empty when it is healthy. */
    List<String> problems() {
        if (stopping) return List.of("the gateway is stopping");
        List<String> problems = new ArrayList<>();
        isns.problem().ifPresent(problems::add);
        if (!transit.allowsSessions()) {
            problems.add("time is not synchronized (" + time.problem()
                    + "). Check time.servers or the fabric's settings, or set time.trustHostClock");
        }
        transit.ageOfStaleFrames()
                .ifPresent(age -> problems.add(
                        "all frames from other gateways are stale: the last was stamped %s %s it arrived, and IP_TOV is %s. Give all gateways the same time.servers"
                                .formatted(
                                        Units.time(age.abs()),
                                        age.isNegative() ? "after" : "before",
                                        Values.format(ipTov()))));
        return problems;
    }

    /** Reports the discards so far, and no later ones. */
    void endDiscardReports() {
        CompletableFuture.runAsync(discardLog::stop, loop).join();
    }

    /** The longest that {@link #stop} takes. */
    Duration stopTime() {
        return config.sessions().drainTime().plus(transit.frameLifetime()).plus(STOP_TIMEOUT);
    }

    /** Lets open commands finish, tells peers, devices and iSNS that the gateway is leaving, and waits for their answers. */
    CompletableFuture<Boolean> stop() {
        stopping = true;
        portal.close();
        CompletableFuture<?>[] portsStopped = ports.stream().map(Gateway::stop).toArray(CompletableFuture<?>[]::new);
        CompletableFuture<Boolean> answered = new CompletableFuture<>();
        CompletableFuture.allOf(portsStopped)
                .whenCompleteAsync(
                        (_, _) -> {
                            CompletableFuture<Boolean> deregistered = new CompletableFuture<>();
                            fabric.stop();
                            fcip.stop();
                            isns.stop(() -> deregistered.complete(true));
                            awaitAnswers(() -> deregistered.isDone() && sessionCount() == 0, loop.nanoTime(), answered);
                        },
                        loop);
        return answered;
    }

    private static CompletableFuture<Void> stop(PortDriver port) {
        CompletableFuture<Void> cleared = new CompletableFuture<>();
        port.loop().execute(() -> {
            port.retire();
            port.whenCleared(() -> cleared.complete(null));
        });
        return cleared.thenRunAsync(port::stop, port.loop());
    }

    private void awaitAnswers(BooleanSupplier allAnswered, long sinceNanos, CompletableFuture<Boolean> answered) {
        if (allAnswered.getAsBoolean() || loop.nanoTime() - sinceNanos >= STOP_TIMEOUT.toNanos()) {
            discardLog.stop();
            answered.complete(allAnswered.getAsBoolean());
        } else {
            loop.schedule(STOP_CHECK, () -> awaitAnswers(allAnswered, sinceNanos, answered));
        }
    }
}
