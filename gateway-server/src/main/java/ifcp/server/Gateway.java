package ifcp.server;

import ifcp.address.AddressMode;
import ifcp.core.Discards;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.fabric.Fabric;
import ifcp.fabric.FabricSettings;
import ifcp.isns.FabricListener;
import ifcp.isns.FabricTime;
import ifcp.isns.GatewayIdentity;
import ifcp.isns.IsnsClient;
import ifcp.port.FcPort;
import ifcp.session.SessionManager;
import ifcp.session.SessionSettings;
import ifcp.time.TimeBase;
import ifcp.time.TransitLimit;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Connects the protocol modules. It opens no socket and reads no clock of its own, so it also runs in a simulation. */
final class Gateway {
    private static final Logger LOG = LoggerFactory.getLogger(Gateway.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration STOP_CHECK = Duration.ofMillis(10);

    private final Loop loop;
    private final TimeBase time;
    private final TransitLimit transit;
    private final SessionManager sessions;
    private final Network.Acceptor portal;
    private final IsnsClient isns;
    private final Fabric fabric;
    private final DiscardLog discardLog;
    private final List<FcPort> ports = new CopyOnWriteArrayList<>();
    private volatile boolean stopping;

    /** Opens the portal and starts to register. The loop becomes the control loop. */
    Gateway(
            GatewayConfig config,
            List<InetSocketAddress> isnsServers,
            Loop loop,
            Network network,
            TimeBase time,
            Discards discards)
            throws IOException {
        this.loop = loop;
        this.time = time;
        transit = new TransitLimit(
                time, config.time().ipTov(FabricTime.UNSET), config.time().unsynchronized());
        sessions = new SessionManager(
                new SessionSettings(config.portal(), config.addressMode(), config.livenessInterval()),
                network,
                transit,
                discards);
        portal = sessions.listen(loop);
        GatewayIdentity identity = new GatewayIdentity(
                config.name(),
                config.wwn(),
                config.advertise().orElse(portal.address()),
                Optional.of(config.isns().fabricId()).filter(_ -> config.addressMode() == AddressMode.TRANSPARENT));
        isns = new IsnsClient(loop, network, identity, config.portal().getAddress(), isnsServers);
        fabric = new Fabric(
                new FabricSettings(loop, identity, config.addressMode(), config.broadcast(), discards), isns, sessions);
        discardLog = new DiscardLog(loop, discards);
        sessions.start(loop, fabric::admit);
        isns.start(new FabricListener() {
            @Override
            public void onDomain(int domain) {
                fabric.useDomain(domain);
            }

            @Override
            public void onTimeSettings(FabricTime settings) {
                Duration ipTov = config.time().ipTov(settings);
                LOG.info("The fabric's time settings have changed. IP_TOV here is {}", Values.format(ipTov));
                transit.setIpTov(ipTov);
                time.configure(config.time().servers(settings), ipTov);
            }
        });
        loop.execute(discardLog::start);
    }

    void attach(FcPort port) {
        ports.add(port);
        fabric.attach(port, ports.size());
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
        return problems;
    }

    /** Tells devices, peers and iSNS that the gateway is leaving, and waits at most two seconds for their answers. */
    CompletableFuture<Boolean> stop() {
        stopping = true;
        portal.close();
        CompletableFuture<?>[] portsStopped = ports.stream()
                .map(port -> CompletableFuture.runAsync(port::stop, port.loop()))
                .toArray(CompletableFuture<?>[]::new);
        CompletableFuture<Boolean> answered = new CompletableFuture<>();
        CompletableFuture.allOf(portsStopped)
                .whenCompleteAsync(
                        (_, _) -> {
                            CompletableFuture<Boolean> deregistered = new CompletableFuture<>();
                            fabric.stop();
                            isns.stop(() -> deregistered.complete(true));
                            awaitAnswers(() -> deregistered.isDone() && sessionCount() == 0, loop.nanoTime(), answered);
                        },
                        loop);
        return answered;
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
