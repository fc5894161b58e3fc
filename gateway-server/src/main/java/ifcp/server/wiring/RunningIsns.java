package ifcp.server.wiring;

import ifcp.core.io.NettyLoop;
import ifcp.core.io.Network;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.isns.server.IsnsStore;
import ifcp.server.config.SecuritySettings;
import ifcp.server.http.ApiError;
import ifcp.server.process.Resources;
import ifcp.server.protection.RunningSecurity;
import ifcp.server.routes.FabricRoutes;
import ifcp.server.telemetry.IsnsMetrics;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;

/** Starts an iSNS server with its store, for its own command and for a gateway that hosts one. */
public final class RunningIsns {
    private RunningIsns() {}

    public static IsnsServer start(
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
        api.metrics()
                .add(page -> IsnsMetrics.write(
                        page, ApiError.await(CompletableFuture.supplyAsync(server::statistics, loop))));
        return server;
    }

    /** Where a server that listens at this address is reached from its own machine. */
    public static InetSocketAddress localAddress(InetSocketAddress listen, SecuritySettings security) {
        return listen.getAddress().isAnyLocalAddress()
                        || (security.ipsec().isPresent() && SecuritySettings.isExposed(listen))
                ? new InetSocketAddress(InetAddress.getLoopbackAddress(), listen.getPort())
                : listen;
    }
}
