package ifcp.server.command;

import ifcp.server.api.ApiPaths;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Table;
import java.io.IOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "logins",
        description = "Lists the devices that are logged in at a gateway.",
        footer = "  ifcp logins --port 1")
public final class LoginsCommand implements Callable<Integer> {
    @Mixin
    private final ApiClient api = ApiClient.ofGateway();

    @Option(names = "--port", paramLabel = "NUMBER", description = "Only those on this port.")
    private @Nullable String port;

    @Override
    public Integer call() throws IOException, InterruptedException, ConfigException {
        Table table = Table.of("wwpn", "portId", "port", "role", "registered", "visiblePorts")
                .column("age", login -> Table.time(login.path("ageSeconds")))
                .fields("symbolicName");
        api.show(api.get(ApiClient.query(ApiPaths.LOGINS, "port", port)), table::print);
        return 0;
    }
}
