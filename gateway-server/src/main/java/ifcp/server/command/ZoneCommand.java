package ifcp.server.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.FileTrouble;
import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.server.api.ApiPaths;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Json;
import ifcp.server.text.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "zone",
        description = "Says which ports may reach each other. Every gateway follows within a second.",
        footer = "  ifcp zone add db HOST_WWPN DISK_WWPN")
public final class ZoneCommand {
    @Mixin
    private final ApiClient api = ApiClient.ofIsnsServer();

    @Command(description = "Lists the zones, or shows one.", footer = "  ifcp zone list")
    void list(@Parameters(paramLabel = "ZONE", arity = "0..1") @Nullable String zone)
            throws IOException, InterruptedException, ConfigException {
        show(api.get(zone == null ? ApiPaths.ZONES : ApiClient.path(ApiPaths.ZONES, zone)));
    }

    @Command(
            description = "Adds ports to a zone, and creates it if need be.",
            footer = "  ifcp zone add db 20:00:52:54:00:fc:00:01 20:00:52:54:00:fc:00:11")
    void add(
            @Parameters(paramLabel = "ZONE") String zone,
            @Parameters(paramLabel = "WWPN", arity = "1..*") List<String> ports)
            throws IOException, InterruptedException, ConfigException {
        checkNameIsNoPort("add", zone, ports);
        change("PATCH", zone, "add", ports);
    }

    @Command(
            description = "Takes ports out of a zone, which ends their sessions.",
            footer = "  ifcp zone remove db 20:00:52:54:00:fc:00:01")
    void remove(
            @Parameters(paramLabel = "ZONE") String zone,
            @Parameters(paramLabel = "WWPN", arity = "1..*") List<String> ports)
            throws IOException, InterruptedException, ConfigException {
        change("PATCH", zone, "remove", ports);
    }

    @Command(
            description = "Makes a zone hold exactly these ports, and enables it.",
            footer = "  ifcp zone set db 20:00:52:54:00:fc:00:01 20:00:52:54:00:fc:00:11")
    void set(
            @Parameters(paramLabel = "ZONE") String zone,
            @Parameters(paramLabel = "WWPN", arity = "1..*") List<String> ports)
            throws IOException, InterruptedException, ConfigException {
        checkNameIsNoPort("set", zone, ports);
        change("PUT", zone, "members", ports);
    }

    @Command(description = "Deletes a zone.", footer = "  ifcp zone delete db")
    void delete(@Parameters(paramLabel = "ZONE") String zone)
            throws IOException, InterruptedException, ConfigException {
        api.send("DELETE", ApiClient.path(ApiPaths.ZONES, zone));
    }

    @Command(description = "Writes all zoning as JSON to standard output.", footer = "  ifcp zone export >zoning.json")
    void export() throws IOException, InterruptedException, ConfigException {
        System.out.writeBytes((api.get(ApiPaths.ZONING).toPrettyString() + "\n").getBytes(UTF_8));
        if (System.out.checkError()) throw new IOException("the export could not be written");
    }

    @Command(
            name = "import",
            description = "Replaces all zoning with that in a file, at once or not at all.",
            footer = "  ifcp zone import zoning.json")
    void replace(@Parameters(paramLabel = "FILE") Path file) throws IOException, InterruptedException, ConfigException {
        byte[] content;
        try {
            content = Files.readAllBytes(file);
        } catch (IOException failure) {
            throw new ConfigException(file + ": " + FileTrouble.explain(file, failure));
        }
        try {
            api.send("PUT", ApiPaths.ZONING, content);
        } catch (ConfigException wrong) {
            throw new ConfigException(wrong.getMessage() + "\nNothing was imported from " + file
                    + ". When that is mended, run: ifcp zone import " + file);
        }
        list(null);
    }

    /** If the name is forgotten, the first port is taken for it. A new zone of one member can only be that mistake. */
    private void checkNameIsNoPort(String command, String zone, List<String> ports)
            throws IOException, InterruptedException, ConfigException {
        Optional<Wwn> name = wwn(zone);
        if (name.isEmpty()
                || api.get(ApiPaths.ZONES)
                        .valueStream()
                        .anyMatch(stored -> stored.path("name").asText().equals(zone))) return;
        Set<Optional<Wwn>> members = ports.stream().map(ZoneCommand::wwn).collect(Collectors.toSet());
        String remedy = Text.printable("ifcp zone %s ZONE %s %s".formatted(command, zone, String.join(" ", ports)));
        if (members.size() == 1) {
            throw new ConfigException(
                    "ZONE: %s is a WWPN, and would name a new zone of one member. Give the zone's name first: %s"
                            .formatted(zone, remedy));
        }
        if (!members.contains(name)) {
            System.err.printf(
                    "ifcp: %s is taken as the zone's name, and not as a member. If you forgot the name, run: ifcp zone delete %s; %s%n",
                    zone, zone, remedy);
        }
    }

    private static Optional<Wwn> wwn(String text) {
        try {
            return Optional.of(Wwn.parse(text));
        } catch (IllegalArgumentException _) {
            return Optional.empty();
        }
    }

    private void change(String method, String zone, String field, List<String> ports)
            throws IOException, InterruptedException, ConfigException {
        show(api.send(
                method, ApiClient.path(ApiPaths.ZONES, zone), Json.object().<JsonNode>set(field, Json.texts(ports))));
    }

    private void show(JsonNode zones) throws IOException, InterruptedException, ConfigException {
        api.show(zones, Table.of("name", "enabled", "members")::print);
        if (api.get(ApiPaths.FABRIC_SETTINGS).path("openZoning").asBoolean()) {
            System.err.println("ifcp: this server has open zoning, so zones have no effect");
        }
    }
}
