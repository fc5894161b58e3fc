package ifcp.server;

import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.isns.server.IsnsServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "isns-server", description = "Runs the fabric's name service until SIGTERM or Ctrl-C.")
final class IsnsServerCommand implements Callable<Integer> {
    @Option(
            names = "--listen",
            paramLabel = "ADDR",
            description = "Where gateways connect (default: ${DEFAULT-VALUE}).")
    private String listen = "127.0.0.1:" + Values.ISNS_PORT;

    @Option(
            names = "--admin",
            paramLabel = "ADDR",
            description = "Where the HTTP API listens (default: ${DEFAULT-VALUE}).")
    private String admin = "127.0.0.1:" + Values.ISNS_ADMIN_PORT;

    @Option(
            names = "--data",
            paramLabel = "DIR",
            required = true,
            description = "The data directory; created if missing.")
    private Path data = Path.of("");

    @Option(names = "--open-zoning", description = "Let every port see every other.")
    private boolean openZoning;

    @Override
    public Integer call() throws ConfigException, IOException, InterruptedException {
        InetSocketAddress listenAddress = address("--listen", listen, Values.ISNS_PORT);
        InetSocketAddress adminAddress = address("--admin", admin, Values.ISNS_ADMIN_PORT);
        Resources.createDataDirectory(data);
        Lifetime lifetime = new Lifetime();
        Resources resources = lifetime.resources();
        NettyLoop loop = resources.newLoop("isns");
        resources.onClose(
                new IsnsServer(loop, new NettyNetwork(), listenAddress, openZoning, InstantSource.system())::stop);
        AdminServer adminServer = new AdminServer(loop, adminAddress);
        resources.onClose(adminServer::stop);
        adminServer.reportHealth(List::of);
        return lifetime.serveUntilSignal();
    }

    private static InetSocketAddress address(String option, String text, int defaultPort) throws ConfigException {
        try {
            return Values.resolvedAddress(text, defaultPort);
        } catch (IllegalArgumentException wrong) {
            throw new ConfigException(option + ": " + wrong.getMessage());
        }
    }
}
