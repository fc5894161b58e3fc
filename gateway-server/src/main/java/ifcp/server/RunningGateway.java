package ifcp.server;

import ifcp.core.Discards;
import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.device.SoftwareDisk;
import ifcp.isns.FabricTime;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.port.FcPort;
import ifcp.port.InProcessPort;
import ifcp.port.fcoe.FcoePort;
import ifcp.server.GatewayConfig.Port;
import ifcp.time.SntpTimeBase;
import ifcp.time.TimeBase;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A gateway on real threads, sockets and clocks, with its ports and the services beside it. */
final class RunningGateway {
    private static final Logger LOG = LoggerFactory.getLogger(RunningGateway.class);

    private final GatewayConfig config;
    private final Resources resources;
    private final Network network = new NettyNetwork();
    private final Discards discards = new Discards();
    private final List<NettyLoop> dataLoops = new ArrayList<>();
    private final List<SoftwareDisk> disks = new ArrayList<>();
    private final Gateway gateway;
    private final InetSocketAddress admin;
    private int portCount;

    /** Whatever it opens is added to the resources, also when it fails halfway. */
    RunningGateway(GatewayConfig config, Resources resources) throws IOException {
        this.config = config;
        this.resources = resources;
        Resources.createDataDirectory(config.dataDir());
        NettyLoop services = resources.newLoop("services");
        NettyLoop control = resources.newLoop("control");
        // All are made now, so that they outlive the gateway's stop; a loop that no port uses starts no thread.
        for (int i = 0; i < Runtime.getRuntime().availableProcessors(); i++) dataLoops.add(resources.newLoop("data"));
        List<FcPort> ports = new ArrayList<>();
        for (Port port : config.ports()) ports.add(open(port));
        // Everything that can fail comes before iSNS hears of us, lest a second start displace the gateway that runs.
        AdminServer adminServer = new AdminServer(services, config.admin(), AdminToken.in(config.dataDir()));
        resources.onClose(adminServer::stop);
        admin = adminServer.address();
        gateway =
                new Gateway(config, isnsServers(services, adminServer), control, network, timeBase(control), discards);
        resources.onClose(this::stop);
        ports.forEach(gateway::attach);
        disks.forEach(SoftwareDisk::start);
        adminServer.reportHealth(gateway::problems);
        LOG.info(
                "Gateway {} ({}) has its portal on {}, and its admin API on {}",
                config.name(),
                config.wwn(),
                Text.of(gateway.portal()),
                Text.of(admin));
    }

    Gateway gateway() {
        return gateway;
    }

    InetSocketAddress admin() {
        return admin;
    }

    /** Adds a port for a device that the program runs itself. */
    InProcessPort addPort(String name) {
        InProcessPort port = new InProcessPort(name, nextDataLoop(), discards);
        gateway.attach(port);
        return port;
    }

    private void stop() {
        if (!gateway.stop().completeOnTimeout(false, 5, TimeUnit.SECONDS).join()) {
            LOG.warn("Not every peer answered in time; their connections are closed");
        }
        LOG.info("Gateway {} has stopped", config.name());
    }

    private FcPort open(Port port) throws IOException {
        NettyLoop loop = nextDataLoop();
        return switch (port) {
            case Port.Fcoe(String interfaceName, int vlan) ->
                FcoePort.open(interfaceName, vlan, loop, config.wwn(), discards);
            case Port.Disk(Path file, long size, Wwn wwpn) -> {
                InProcessPort inProcess = new InProcessPort("disk " + Text.printable(file.toString()), loop, discards);
                SoftwareDisk disk = new SoftwareDisk(wwpn, file, size, inProcess, resources.newLoop("disk"));
                resources.onClose(disk::stop);
                disks.add(disk);
                yield inProcess;
            }
        };
    }

    private NettyLoop nextDataLoop() {
        return dataLoops.get(portCount++ % dataLoops.size());
    }

    private List<InetSocketAddress> isnsServers(NettyLoop loop, AdminServer api) throws IOException {
        IsnsSettings hosted = config.isns().serve().orElse(null);
        if (hosted == null) return config.isns().servers();
        IsnsServer server = RunningIsns.start(hosted, config.dataDir(), loop, api, resources);
        if (!config.isns().servers().isEmpty()) return config.isns().servers();
        InetAddress listening = hosted.listen().getAddress();
        return List.of(new InetSocketAddress(
                listening.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : listening,
                server.address().getPort()));
    }

    private TimeBase timeBase(Loop loop) {
        if (config.time().trustHostClock()) return TimeBase.trusting(InstantSource.system());
        SntpTimeBase time = SntpTimeBase.start(
                loop, config.time().servers(FabricTime.UNSET), config.time().ipTov(FabricTime.UNSET));
        resources.onClose(() -> loop.execute(time::close));
        return time;
    }
}
