package ifcp.server.command;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.server.api.ApiPaths;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Table;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "links", description = "Lists a gateway's FCIP links.", footer = "  ifcp links")
public final class LinksCommand implements Callable<Integer> {
    @Mixin
    private final ApiClient api = ApiClient.ofGateway();

    @Override
    public Integer call() throws IOException, InterruptedException, ConfigException {
        api.show(api.get(ApiPaths.LINKS), LinksCommand::print);
        return 0;
    }

    @Command(
            description = "Closes a link's connections. It comes up again by itself, and its ports log in again.",
            footer = "  ifcp links reset 10:00:52:54:00:fe:00:02")
    void reset(@Parameters(paramLabel = "PEER", description = "The WWN of the gateway at its other end.") String peer)
            throws IOException, InterruptedException, ConfigException {
        api.show(api.send("POST", ApiClient.path(ApiPaths.LINKS, peer) + "/reset"), LinksCommand::print);
    }

    private static void print(JsonNode links) {
        Table.of("peer", "state")
                .column("for", link -> Table.time(link.path("ageSeconds")))
                .column(
                        "use",
                        link -> link.hasNonNull("port")
                                ? "tunnel of " + link.path("port").asText()
                                : "fabric")
                .column(
                        "connections",
                        link -> Integer.toString(link.path("connections").size()))
                .column("transit", link -> Table.time(link.path("transitSeconds")))
                .counts()
                .fields("problem")
                .print(links);
    }
}
