package ifcp.server;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "fabric", description = "Shows what the iSNS server knows, and sets what all gateways share.")
final class FabricCommand {
    private static final String UNSET = "none";

    @Mixin
    private final ApiClient api = new ApiClient();

    @Command(description = "Lists the registered gateways.")
    void gateways() throws IOException, InterruptedException, ConfigException {
        Table.print(
                api.get(FabricRoutes.GATEWAYS).valueStream().toList(),
                "name",
                "entity",
                "portals",
                "domains",
                "ports",
                "connected");
    }

    @Command(description = "Lists the registered ports and their zones.")
    void ports() throws IOException, InterruptedException, ConfigException {
        Table.print(
                api.get(FabricRoutes.PORTS).valueStream().toList(),
                "wwpn",
                "portId",
                "entity",
                "zones",
                "alsoClaimedBy",
                "symbolicName");
    }

    @Command(
            description =
                    "Shows the fabric-wide settings, and changes those that are given. A gateway's own setting wins.")
    void settings(
            @Option(names = "--ip-tov", paramLabel = "TIME", description = "Like 5s, or none.") @Nullable String ipTov,
            @Option(names = "--time-servers", paramLabel = "ADDR", split = ",", description = "SNTP servers, or none.")
                    @Nullable
                    List<String> servers)
            throws IOException, InterruptedException, ConfigException {
        ObjectNode changes = Json.object();
        if (ipTov != null) changes.put("ipTov", ipTov.equals(UNSET) ? null : ipTov);
        if (servers != null)
            changes.set("timeServers", Json.texts(servers.equals(List.of(UNSET)) ? List.of() : servers));
        JsonNode settings =
                changes.isEmpty() ? api.get(FabricRoutes.SETTINGS) : api.send("PATCH", FabricRoutes.SETTINGS, changes);
        Table.print(List.of(settings), "ipTov", "timeServers", "openZoning");
    }
}
