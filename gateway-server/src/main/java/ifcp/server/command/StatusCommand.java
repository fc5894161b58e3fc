package ifcp.server.command;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.Text;
import ifcp.server.api.ApiPaths;
import ifcp.server.process.ExitStatus;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Table;
import ifcp.server.text.Units;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.function.Function;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "status",
        description = "Sums up a gateway, or the health of an iSNS server. Exits with 3 if it is not healthy.",
        footer = {"  ifcp status", "  ifcp status --admin 127.0.0.1:8421 --data ./site-b --json"})
public final class StatusCommand implements Callable<Integer> {
    @Mixin
    private final ApiClient api = ApiClient.ofGateway();

    @Override
    public Integer call() throws IOException, InterruptedException, ConfigException {
        JsonNode status;
        try {
            status = api.getWith("healthy", ApiPaths.STATUS);
            api.show(status, StatusCommand::print);
        } catch (ApiClient.OtherKindOfServer _) {
            // An iSNS server on its own has only its health to tell.
            status = api.health();
            api.show(status, StatusCommand::printHealth);
        }
        return status.path("healthy").asBoolean() ? 0 : ExitStatus.UNWELL;
    }

    private static void print(JsonNode status) {
        Function<String, String> field = pointer -> status.at("/" + pointer).asText("");
        line(
                "Gateway",
                "%s (%s), version %s, up %s"
                        .formatted(
                                field.apply("name"),
                                field.apply("wwn"),
                                field.apply("version"),
                                Table.time(status.path("uptimeSeconds"))));
        printHealth(status);
        String domain = status.at("/isns/domain").isNumber() ? ", domain " + field.apply("isns/domain") : "";
        line(
                "Portal",
                (status.has("portals") ? Table.text(status.path("portals")) : field.apply("portal")) + ", "
                        + field.apply("addressMode") + " mode" + domain + ", security " + field.apply("security"));
        line(
                "iSNS",
                status.at("/isns/registered").asBoolean()
                        ? "registered at " + field.apply("isns/server")
                                + (status.at("/isns/cluster").isTextual()
                                        ? "; cluster: " + field.apply("isns/cluster")
                                        : "")
                        : "not registered");
        line("Time", time(status.path("time")) + ", IP_TOV " + Table.time(status.at("/time/ipTovSeconds")));
        line("Ports", "%s of %s up".formatted(field.apply("portsUp"), field.apply("ports")));
        line("Devices", "%s local, %s remote".formatted(field.apply("logins"), field.apply("descriptors")));
        line(
                "Sessions",
                "%s; %s sent, %s received"
                        .formatted(
                                field.apply("sessions"),
                                Units.size(status.path("bytesSent").asLong()),
                                Units.size(status.path("bytesReceived").asLong())));
        if (status.path("links").asInt() > 0)
            line("Links", "%s of %s up".formatted(field.apply("linksUp"), field.apply("links")));
        line("Discards", status.path("discards").isEmpty() ? "none" : Table.discards(status));
    }

    private static void printHealth(JsonNode status) {
        line("Health", status.path("healthy").asBoolean() ? "good" : "NOT HEALTHY");
        status.path("reasons").forEach(reason -> line("", reason.asText()));
        status.path("warnings").forEach(warning -> line("Warning", warning.asText()));
    }

    private static String time(JsonNode time) {
        if (!time.path("synchronized").asBoolean()) return "not synchronized";
        if (time.path("trustHostClock").asBoolean()) return "the host's clock";
        return "from %s, %s ago".formatted(time.path("server").asText(), Table.time(time.path("lastAnswerSecondsAgo")));
    }

    static void line(String label, String text) {
        System.out.printf("%-10s%s%n", label, Text.printable(text));
    }
}
