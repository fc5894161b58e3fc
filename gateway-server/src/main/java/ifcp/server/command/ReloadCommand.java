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

@Command(
        name = "reload",
        description = "Has a gateway read its file again. Exits with 3 if a change needs a restart.",
        footer = "  ifcp reload")
public final class ReloadCommand implements Callable<Integer> {
    @Mixin
    private final ApiClient api = ApiClient.ofGateway();

    @Override
    public Integer call() throws IOException, InterruptedException, ConfigException {
        JsonNode outcome = api.send("POST", ApiPaths.RELOAD);
        api.show(outcome, Table.of("applied", "needRestart")::print);
        return outcome.path("needRestart").isEmpty() ? 0 : ExitStatus.UNWELL;
    }
}
