package ifcp.server;

import ifcp.core.io.NettyLoop;
import ifcp.core.io.Network;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.isns.server.IsnsStore;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;

/** Starts an iSNS server with its store, for its own command and for a gateway that hosts one. */
final class RunningIsns {
    private RunningIsns() {}

    static IsnsServer start(
            IsnsSettings settings,
            boolean multipath,
            Path dataDir,
            NettyLoop loop,
            AdminServer api,
            Resources resources)
            throws IOException {
        RunningSecurity security = api.security();
        IsnsStore store = IsnsStore.open(dataDir);
        resources.onClose(() -> loop.execute(store::close));
        Network network = security.network(IsnsServer.LIMITS);
        IsnsServer server = new IsnsServer(
                loop,
                multipath ? network.multipath() : network,
                settings,
                store,
                InstantSource.system(),
                security.refusals());
        security.onListening("The iSNS server", server.address());
        resources.onClose(server::stop);
        api.router().add(new FabricRoutes(server.admin(), loop).all());
        api.metrics().add(page -> write(page, ApiError.await(CompletableFuture.supplyAsync(server::statistics, loop))));
        return server;
    }

    /** Where a server that listens at this address is reached from its own machine. */
    static InetSocketAddress localAddress(InetSocketAddress listen, SecuritySettings security) {
        return listen.getAddress().isAnyLocalAddress()
                        || (security.ipsec().isPresent() && SecurityReader.isExposed(listen))
                ? new InetSocketAddress(InetAddress.getLoopbackAddress(), listen.getPort())
                : listen;
    }

    private static void write(MetricsPage page, IsnsServer.Statistics server) {
        page.gauge("isns_server_entities", "Registered gateways and other entities.", (double) server.entities());
        page.gauge("isns_server_ports", "Registered devices' ports.", (double) server.ports());
        page.gauge("isns_server_zones", "Zones, enabled or not.", server.zones());
        page.gauge("isns_server_connections", "Open iSNS connections.", server.connections());
        page.counter("isns_server_requests", "iSNS requests, served or refused.", (double) server.requests());
        page.counter("isns_server_refusals", "iSNS requests that were refused.", (double) server.refusals());
    }
}
