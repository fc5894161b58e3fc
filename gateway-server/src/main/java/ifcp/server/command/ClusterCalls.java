package ifcp.server.command;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.Text;
import ifcp.server.api.ApiPaths;
import ifcp.server.process.ExitStatus;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Json;
import ifcp.server.text.Table;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Those subcommands of {@code ifcp cluster} that ask a running member. */
public class ClusterCalls {
    @Mixin
    private final ApiClient api = ApiClient.ofIsnsServer();

    protected final Path dataDirectory() {
        return api.dataDirectory();
    }

    @Command(
            description =
                    "Shows the members, the leader and each member's lag. Exits with 3 if this member cannot serve.",
            footer = "  ifcp cluster status")
    public final int status() throws IOException, InterruptedException, ConfigException {
        JsonNode status = api.getWith("quorum", ApiPaths.CLUSTER);
        api.show(status, ClusterCalls::print);
        return status.path("quorum").asBoolean() ? 0 : ExitStatus.UNWELL;
    }

    private static void print(JsonNode status) {
        Function<String, String> field =
                name -> Text.printable(status.path(name).asText());
        System.out.println(
                status.path("quorum").asBoolean()
                        ? "Member %s has a quorum. The leader is %s, in term %s."
                                .formatted(field.apply("member"), field.apply("leader"), field.apply("term"))
                        : "No quorum: " + field.apply("problem"));
        if (!status.path("members").isEmpty())
            Table.of("name", "address", "role", "lag").print(status.path("members"));
        status.path("warnings").forEach(warning -> System.out.println("Warning: " + Text.printable(warning.asText())));
    }

    @Command(
            description = "Adds a member, which must already run with an empty data directory. It first gets the data.",
            footer = "  ifcp cluster add d=192.0.2.4")
    public final void add(
            @Parameters(paramLabel = "NAME=ADDR", arity = "1..2", description = "The member, as in its own --cluster.")
                    List<String> words)
            throws IOException, InterruptedException, ConfigException {
        String[] parts = String.join("=", words).split("=", -1);
        if (parts.length != 2 || parts[0].isEmpty())
            throw new ConfigException("ifcp: expected the member as NAME=ADDR, like d=192.0.2.4");
        api.show(
                api.send(
                        "PUT",
                        ApiClient.path(ApiPaths.CLUSTER_MEMBERS, parts[0]),
                        Json.object().put("address", parts[1])),
                _ -> System.out.println(Text.printable(parts[0])
                        + " is a member. Add its iSNS address to isns.servers of each gateway."));
    }

    @Command(description = "Removes a member, whether it runs or not.", footer = "  ifcp cluster remove c")
    public final void remove(@Parameters(paramLabel = "NAME", description = "The member's name.") String name)
            throws IOException, InterruptedException, ConfigException {
        api.open("DELETE", ApiClient.path(ApiPaths.CLUSTER_MEMBERS, name), new byte[0])
                .close();
        if (!api.wantsJson())
            System.out.println(Text.printable(name) + " is no longer a member. Stop it, and take it out of each"
                    + " member's --cluster and each gateway's isns.servers.");
    }
}
