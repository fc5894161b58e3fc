package ifcp.server;

import ifcp.core.Text;
import ifcp.server.config.ConfigReader;
import ifcp.server.config.ConfigWriter;
import ifcp.server.config.GatewayConfig;
import ifcp.server.protection.CredentialCheck;
import ifcp.server.text.ConfigException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "check",
        description = "Checks a configuration without starting anything.",
        footer = "  ifcp check --print /etc/ifcp/gateway.yaml")
final class CheckCommand implements Callable<Integer> {
    @Option(names = "--print", description = "Print the effective settings, with defaults filled in.")
    private boolean print;

    @Parameters(paramLabel = "CONFIG", description = ConfigReader.HELP)
    private Path file = Path.of("");

    @Override
    public Integer call() throws ConfigException, IOException {
        GatewayConfig config = ConfigReader.read(file);
        checkCredentials(config);
        System.out.print(print ? ConfigWriter.write(config) : Text.printable(file + " is valid") + "\n");
        return 0;
    }

    private void checkCredentials(GatewayConfig config) throws ConfigException {
        Optional<CredentialCheck.Fault> fault = CredentialCheck.of(config, Instant.now());
        if (fault.isEmpty()) return;
        String text =
                Text.printable(file + ": security.credentials: " + fault.get().text());
        if (fault.get().isError()) throw new ConfigException(text);
        System.err.println("ifcp: warning: " + text);
    }
}
