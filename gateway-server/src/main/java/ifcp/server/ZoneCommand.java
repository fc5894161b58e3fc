package ifcp.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "zone", description = "Says which ports may reach each other. Every gateway follows within a second.")
final class ZoneCommand {
    @Mixin
    private final ApiClient api = new ApiClient();

    @Command(description = "Lists the zones, or shows one.")
    void list(@Parameters(paramLabel = "ZONE", arity = "0..1") @Nullable String zone)
            throws IOException, InterruptedException, ConfigException {
        show(
                zone == null
                        ? api.get(FabricRoutes.ZONES).valueStream().toList()
                        : List.of(api.get(ApiClient.zonePath(zone))));
    }

    @Command(description = "Adds ports to a zone, and creates it if need be.")
    void add(
            @Parameters(paramLabel = "ZONE") String zone,
            @Parameters(paramLabel = "WWPN", arity = "1..*") List<String> ports)
            throws IOException, InterruptedException, ConfigException {
        change("PATCH", zone, "add", ports);
    }

    @Command(description = "Takes ports out of a zone, which ends their sessions.")
    void remove(
            @Parameters(paramLabel = "ZONE") String zone,
            @Parameters(paramLabel = "WWPN", arity = "1..*") List<String> ports)
            throws IOException, InterruptedException, ConfigException {
        change("PATCH", zone, "remove", ports);
    }

    @Command(description = "Makes a zone hold exactly these ports, and enables it.")
    void set(
            @Parameters(paramLabel = "ZONE") String zone,
            @Parameters(paramLabel = "WWPN", arity = "1..*") List<String> ports)
            throws IOException, InterruptedException, ConfigException {
        change("PUT", zone, "members", ports);
    }

    @Command(description = "Deletes a zone.")
    void delete(@Parameters(paramLabel = "ZONE") String zone)
            throws IOException, InterruptedException, ConfigException {
        api.send("DELETE", ApiClient.zonePath(zone), new byte[0]);
    }

    @Command(description = "Writes all zoning as JSON to standard output.")
    void export() throws IOException, InterruptedException, ConfigException {
        System.out.writeBytes((api.get(FabricRoutes.ZONING).toPrettyString() + "\n").getBytes(UTF_8));
        if (System.out.checkError()) throw new IOException("the export could not be written");
    }

    @Command(name = "import", description = "Replaces all zoning with that in a file, at once or not at all.")
    void replace(@Parameters(paramLabel = "FILE") Path file) throws IOException, InterruptedException, ConfigException {
        byte[] content;
        try {
            content = Files.readAllBytes(file);
        } catch (IOException failure) {
            throw new ConfigException(file + ": " + Text.cause(failure));
        }
        api.send("PUT", FabricRoutes.ZONING, content);
        list(null);
    }

    private void change(String method, String zone, String field, List<String> ports)
            throws IOException, InterruptedException, ConfigException {
        show(List.of(
                api.send(method, ApiClient.zonePath(zone), Json.object().<JsonNode>set(field, Json.texts(ports)))));
    }

    private void show(List<JsonNode> zones) throws IOException, InterruptedException, ConfigException {
        Table.print(zones, "name", "enabled", "members");
        if (api.get(FabricRoutes.SETTINGS).path("openZoning").asBoolean()) {
            System.err.println("ifcp: this server has open zoning, so zones have no effect");
        }
    }
}
