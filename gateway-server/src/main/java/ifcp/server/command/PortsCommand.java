package ifcp.server.command;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.Text;
import ifcp.server.api.ApiPaths;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Json;
import ifcp.server.text.Table;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "ports",
        description =
                "Lists a gateway's ports, with the devices on each, and the switch and proxies of each fabric port.",
        footer = {"  ifcp ports", "  ifcp ports disable eth1"})
public final class PortsCommand implements Callable<Integer> {
    private static final String PORT = "Its number or name.";

    @Mixin
    private final ApiClient api = ApiClient.ofGateway();

    @Override
    public Integer call() throws IOException, InterruptedException, ConfigException {
        api.show(api.get(ApiPaths.PORTS), PortsCommand::print);
        return 0;
    }

    @Command(description = "Lets devices log in on a port again.", footer = "  ifcp ports enable 1")
    void enable(@Parameters(paramLabel = "PORT", description = PORT) String port)
            throws IOException, InterruptedException, ConfigException {
        set(port, true);
    }

    @Command(
            description = "Logs a port's devices out, and keeps them out until it is enabled or the gateway restarts.",
            footer = "  ifcp ports disable eth1")
    void disable(@Parameters(paramLabel = "PORT", description = PORT) String port)
            throws IOException, InterruptedException, ConfigException {
        set(port, false);
    }

    private void set(String port, boolean enabled) throws IOException, InterruptedException, ConfigException {
        api.show(
                api.send(
                        "PATCH",
                        ApiClient.path(ApiPaths.PORTS, port),
                        Json.object().put("enabled", enabled)),
                PortsCommand::print);
    }

    private static void print(JsonNode ports) {
        Table.of("id", "name", "state")
                .column("devices", PortsCommand::devices)
                .counts()
                .column("dcb", port -> Table.text(port.path("dcb").path("summary")))
                .fields("problem")
                .print(ports);
        for (JsonNode dcb : ports.findValues("dcb")) {
            if (dcb.hasNonNull("problem"))
                System.out.println(Text.printable(dcb.path("problem").asText()));
        }
        for (JsonNode port : ports.isArray() ? ports : List.of(ports)) {
            if (port.hasNonNull("fabric")) printUplink(port.path("name").asText(), port.path("fabric"));
        }
    }

    private static void printUplink(String name, JsonNode uplink) {
        JsonNode at = uplink.path("switch");
        String login = !at.isObject()
                ? "is not logged in to a switch"
                : "is logged in as %s to the switch %s of the fabric %s%s%s"
                        .formatted(
                                uplink.path("portId").asText(),
                                at.path("name").asText(),
                                at.path("fabricName").asText(),
                                at.hasNonNull("vlan")
                                        ? ", on VLAN " + at.path("vlan").asText()
                                        : "",
                                !at.path("npiv").asBoolean()
                                        ? ", without NPIV"
                                        : uplink.path("active").asBoolean() ? "" : ", and stands by");
        System.out.println();
        System.out.println(Text.printable(
                "%s has the WWPN %s. It %s.".formatted(name, uplink.path("wwpn").asText(), login)));
        if (!uplink.path("devices").isEmpty()) {
            System.out.println();
            portsTitled("device").fields("problem").print(uplink.path("devices"));
        }
        if (!uplink.path("proxies").isEmpty()) {
            System.out.println();
            portsTitled("proxy")
                    .fields("zonedWith")
                    .column("not zoned at the switch", proxy -> Table.text(proxy.path("notZonedWith")))
                    .fields("problem")
                    .print(uplink.path("proxies"));
        }
    }

    private static Table portsTitled(String title) {
        return new Table().column(title, port -> port.path("wwpn").asText()).fields("portId", "state");
    }

    private static String devices(JsonNode port) {
        JsonNode logins = port.path("logins");
        return logins.path(0).path("wwpn").asText("")
                + (logins.size() > 1 ? " and " + (logins.size() - 1) + " more" : "");
    }
}
