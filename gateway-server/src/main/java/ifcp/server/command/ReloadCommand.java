package ifcp.server.command;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.server.api.ApiPaths;
import ifcp.server.process.ExitStatus;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Table;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "reload",
        description = "Has a gateway or an iSNS server read its files again. Exits with 3 if a change needs a restart.",
        footer = {"  ifcp reload", "  ifcp reload --admin 127.0.0.1:8419 --new-authority"})
public final class ReloadCommand implements Callable<Integer> {
    @Mixin
    private final ApiClient api = ApiClient.ofGateway();

    @Option(
            names = "--new-authority",
            description = "Take certificates of another authority, and end the connections of the present one.")
    private boolean newAuthority;

    @Override
    public Integer call() throws IOException, InterruptedException, ConfigException {
        JsonNode outcome =
                api.send("POST", ApiClient.query(ApiPaths.RELOAD, "newAuthority", newAuthority ? "true" : null));
        api.show(outcome, Table.of("applied", "needRestart")::print);
        outcome.path("warnings").forEach(warning -> ApiChannel.warn(warning.asText()));
        return outcome.path("needRestart").isEmpty() ? 0 : ExitStatus.UNWELL;
    }
}
