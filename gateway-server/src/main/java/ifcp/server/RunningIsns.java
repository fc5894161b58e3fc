package ifcp.server;

import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.isns.server.IsnsStore;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;

/** Starts an iSNS server with its store, for its own command and for a gateway that hosts one. */
final class RunningIsns {
    private RunningIsns() {}

    /** The API must run on the same loop. */
    static IsnsServer start(IsnsSettings settings, Path dataDir, NettyLoop loop, AdminServer api, Resources resources)
            throws IOException {
        IsnsStore store = IsnsStore.open(dataDir);
        resources.onClose(() -> loop.execute(store::close));
        IsnsServer server = new IsnsServer(loop, new NettyNetwork(), settings, store, InstantSource.system());
        resources.onClose(server::stop);
        api.add(new FabricRoutes(server.admin()).all());
        return server;
    }
}
