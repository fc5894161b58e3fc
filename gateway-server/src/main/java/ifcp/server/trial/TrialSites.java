package ifcp.server.trial;

import ifcp.address.AddressMode;
import ifcp.core.FileTrees;
import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.core.io.NettyNetwork;
import ifcp.fabric.BroadcastRole;
import ifcp.fcip.FcipSettings;
import ifcp.isns.FabricTime;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.isns.server.IsnsStore;
import ifcp.server.config.GatewayConfig;
import ifcp.server.config.Portals;
import ifcp.server.config.SecuritySettings;
import ifcp.server.gateway.Gateway;
import ifcp.server.process.Logging;
import ifcp.server.process.Resources;
import ifcp.server.wiring.RunningGateway;
import ifcp.server.wiring.RunningIsns;
import ifcp.time.SntpServer;
import ifcp.time.TimeBase;
import ifcp.time.WhenUnsynchronized;
import ifcp.wan.WanSettings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Gateways that last for one command, on free ports and with a temporary directory. */
final class TrialSites {
    static final Wwn HOST = Wwn.parse("20:00:52:54:00:fd:00:01");
    static final Wwn DISK = Wwn.parse("20:00:52:54:00:fd:00:02");

    private static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    private static final Logging.Settings QUIET = new Logging.Settings(Logging.Level.WARN, Logging.Format.TEXT);

    /** Two sites with their services. The far one has a disk. */
    record Pair(InetSocketAddress isns, InetSocketAddress time, RunningGateway near, RunningGateway far, Path image) {}

    private final Resources resources;
    private final Path directory;
    private final List<Gateway> started = new ArrayList<>();

    TrialSites(Resources resources) throws IOException {
        this.resources = resources;
        Logging.apply(QUIET);
        Path made = Files.createTempDirectory("ifcp-");
        resources.onClose(() -> FileTrees.delete(made));
        directory = made;
    }

    Path directory() {
        return directory;
    }

    Pair startPair(long diskSize) throws IOException, InterruptedException {
        IsnsStore store = IsnsStore.temporary();
        resources.onClose(store::close);
        IsnsServer isns = new IsnsServer(
                resources.newLoop("isns"),
                new NettyNetwork(),
                new IsnsSettings(ANY_PORT, true),
                store,
                InstantSource.system());
        resources.onClose(isns::stop);
        SntpServer time = SntpServer.start(TimeBase.trusting(InstantSource.system()));
        resources.onClose(time::close);
        Path image = directory.resolve("disk.img");
        RunningGateway near = start(onLoopback("site-a", 1, isns, time, List.of()));
        RunningGateway far =
                start(onLoopback("site-b", 2, isns, time, List.of(new GatewayConfig.Port.Disk(image, diskSize, DISK))));
        return new Pair(isns.address(), time.address(), near, far, image);
    }

    /** A further gateway in a site's fabric, with no ports, which leaves the site's own gateway alone. */
    RunningGateway startBeside(GatewayConfig site, Wwn name, Path credentials)
            throws IOException, InterruptedException {
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, site.portal().getAddress())) {
            port = free.getLocalPort();
        } catch (IOException failure) {
            throw new IOException(
                    "cannot listen on " + site.portal().getHostString() + ": " + Text.cause(failure), failure);
        }
        List<InetSocketAddress> servers = site.isns().servers().isEmpty()
                ? List.of(RunningIsns.localAddress(
                        site.isns().serve().orElseThrow().listen(), site.security()))
                : site.isns().servers();
        return start(new GatewayConfig(
                "bench",
                name,
                directory,
                site.addressMode(),
                new Portals(
                        List.of(new InetSocketAddress(site.portal().getAddress(), port)),
                        List.of(new InetSocketAddress(
                                site.portals().advertised().getFirst().getAddress(), port))),
                ANY_PORT,
                new SecuritySettings(
                        site.security().mode(),
                        credentials,
                        false,
                        site.security().natSources(),
                        site.security().ipsec()),
                new GatewayConfig.Isns(servers, Optional.empty(), site.isns().fabricId()),
                site.time(),
                site.sessions(),
                BroadcastRole.ISOLATED,
                site.wan(),
                FcipSettings.NONE,
                QUIET,
                List.of(),
                Set.of()));
    }

    private GatewayConfig onLoopback(
            String name, int number, IsnsServer isns, SntpServer time, List<GatewayConfig.Port> ports) {
        return new GatewayConfig(
                name,
                new Wwn(0x1000_5254_00FE_0000L + number),
                directory,
                AddressMode.TRANSLATION,
                new Portals(List.of(ANY_PORT), List.of()),
                ANY_PORT,
                SecuritySettings.none(directory),
                new GatewayConfig.Isns(List.of(isns.address()), Optional.empty(), GatewayConfig.Isns.DEFAULT_FABRIC_ID),
                new GatewayConfig.Time(
                        new FabricTime(Optional.empty(), List.of(time.address())), false, WhenUnsynchronized.REFUSE),
                GatewayConfig.Sessions.DEFAULT,
                BroadcastRole.ISOLATED,
                WanSettings.PLAIN,
                FcipSettings.NONE,
                QUIET,
                ports,
                Set.of());
    }

    private RunningGateway start(GatewayConfig config) throws IOException, InterruptedException {
        RunningGateway running = new RunningGateway(config, resources);
        started.add(running.gateway());
        resources.onClose(this::endQuietly);
        for (int tries = 0; !running.api().problems().isEmpty(); tries++) {
            if (tries == 3000)
                throw new IOException("a gateway is not healthy: "
                        + String.join("; ", running.api().problems()));
            Thread.sleep(10);
        }
        return running;
    }

    /** Frames lost during the trial are reported. Those that cross a port's logout while the sites stop are no fault. */
    private void endQuietly() {
        started.forEach(Gateway::endDiscardReports);
        started.clear();
    }
}
