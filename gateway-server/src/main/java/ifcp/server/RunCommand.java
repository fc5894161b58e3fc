package ifcp.server;

import ifcp.core.Text;
import ifcp.core.io.CannotListen;
import ifcp.server.config.ConfigReader;
import ifcp.server.config.GatewayConfig;
import ifcp.server.config.Listener;
import ifcp.server.process.Lifetime;
import ifcp.server.process.Logging;
import ifcp.server.process.Resources;
import ifcp.server.protection.UnusableCredentials;
import ifcp.server.text.ConfigException;
import ifcp.server.wiring.Reloader;
import ifcp.server.wiring.RunningGateway;
import ifcp.server.wiring.SettingFailure;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "run",
        description = {"Runs a gateway until SIGTERM or Ctrl-C.", "SIGHUP reads the file again, as ifcp reload does."},
        footer = "  ifcp run /etc/ifcp/gateway.yaml")
final class RunCommand implements Callable<Integer> {
    private static final String CREDENTIALS = "security.credentials";

    @Parameters(paramLabel = "CONFIG", description = ConfigReader.HELP)
    private Path file = Path.of("");

    @Override
    public Integer call() throws ConfigException, IOException, InterruptedException {
        GatewayConfig config = ConfigReader.read(file);
        Logging.apply(config.log());
        Lifetime lifetime = new Lifetime();
        // Caught from before the start, since a SIGHUP would otherwise end a gateway that already carries frames.
        CompletableFuture<Reloader> started = new CompletableFuture<>();
        Lifetime.onHangUp(() -> started.join().onSignal());
        try {
            started.complete(new Reloader(file, start(config, lifetime.resources())));
        } catch (IOException failure) {
            lifetime.resources().close();
            if (failure instanceof UnusableCredentials) {
                throw new ConfigException(Text.printable(
                        ConfigReader.placeOf(file, CREDENTIALS) + ": " + CREDENTIALS + ": " + failure.getMessage()));
            }
            if (!(failure instanceof SettingFailure placed)) throw failure;
            throw new IOException(ConfigReader.placeOf(file, placed.setting()) + ": " + failure.getMessage(), failure);
        }
        return lifetime.serveUntilSignal();
    }

    private static RunningGateway start(GatewayConfig config, Resources resources) throws IOException {
        try {
            return new RunningGateway(config, resources);
        } catch (CannotListen failure) {
            throw SettingFailure.among(Listener.of(config), failure);
        }
    }
}
