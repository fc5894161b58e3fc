package ifcp.server;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "run", description = "Runs a gateway until SIGTERM or Ctrl-C.")
final class RunCommand implements Callable<Integer> {
    @Parameters(paramLabel = "CONFIG", description = "A YAML or JSON file; see conf/.")
    private Path file = Path.of("");

    @Override
    public Integer call() throws ConfigException, IOException, InterruptedException {
        GatewayConfig config = ConfigReader.read(file);
        Lifetime lifetime = new Lifetime();
        new RunningGateway(config, lifetime.resources());
        return lifetime.serveUntilSignal();
    }
}
