package ifcp.server.wiring;

import ifcp.core.Text;
import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.isns.server.IsnsStore;
import ifcp.server.api.IsnsApiFile;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Starts an iSNS server with its store, for its own command and for a gateway that hosts one. */
public final class RunningIsns {
    private static final Logger LOG = LoggerFactory.getLogger(RunningIsns.class);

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
                security.refusals(),
                security.settings().mode() == SecuritySettings.Mode.TLS ? new NettyNetwork() : network);
        security.onListening("The iSNS server", server.address());
        resources.onClose(server::stop);
        api.router().add(new FabricRoutes(server.admin(), loop).all());
        api.metrics()
                .add(page -> IsnsMetrics.write(
                        page, ApiError.await(CompletableFuture.supplyAsync(server::statistics, loop))));
        api.reportOnStore(server::problems);
        api.reportOnIsns(server::warnings);
        publishApi(dataDir, api, resources);
        return server;
    }

    private static void publishApi(Path dataDir, AdminServer api, Resources resources) {
        InetSocketAddress address = api.address();
        boolean https = api.security().settings().adminTls()
                && !address.getAddress().isLoopbackAddress()
                && !address.getAddress().isAnyLocalAddress();
        IsnsApiFile file = new IsnsApiFile(dataDir);
        try {
            file.write((https ? "https://" : "") + Text.of(address));
        } catch (IOException failure) {
            LOG.warn("ifcp zone and ifcp fabric may need --admin {}: {}", Text.of(address), Text.cause(failure));
        }
        resources.onClose(file::delete);
    }

    /** Where a server that listens at this address is reached from its own machine. */
    public static InetSocketAddress localAddress(InetSocketAddress listen, SecuritySettings security) {
        return listen.getAddress().isAnyLocalAddress()
                        || (security.ipsec().isPresent() && SecuritySettings.isExposed(listen))
                ? new InetSocketAddress(InetAddress.getLoopbackAddress(), listen.getPort())
                : listen;
    }
}
