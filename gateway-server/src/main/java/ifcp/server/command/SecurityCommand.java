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
        name = "security",
        description =
                "Shows a server's certificate, IPsec associations and refusals. Exits with 3 if one of the first two is not well.",
        footer = "  ifcp security")
public final class SecurityCommand implements Callable<Integer> {
    @Mixin
    private final ApiClient api = ApiClient.ofGateway();

    @Override
    public Integer call() throws IOException, InterruptedException, ConfigException {
        JsonNode report = api.get(ApiPaths.SECURITY);
        api.show(report, SecurityCommand::print);
        boolean allUp = report.path("associations")
                .valueStream()
                .allMatch(tunnel -> tunnel.path("state").asText().equals("up"));
        return allUp && report.path("problems").isEmpty() ? 0 : ExitStatus.UNWELL;
    }

    private static void print(JsonNode report) {
        StatusCommand.line("Mode", report.path("mode").asText());
        report.path("problems").forEach(problem -> StatusCommand.line("Problem", problem.asText()));
        report.path("warnings").forEach(warning -> StatusCommand.line("Warning", warning.asText()));
        if (!report.path("unprotected").isEmpty())
            StatusCommand.line("In clear", Table.text(report.path("unprotected")));
        StatusCommand.line(
                "Refusals", report.path("refusals").isEmpty() ? "none" : Table.counts(report.path("refusals")));
        if (report.hasNonNull("certificate")) {
            System.out.println();
            Table.of("serial", "wwn", "isns", "expires", "library", "ports").print(report.path("certificate"));
        }
        if (report.path("associations").isEmpty()) return;
        System.out.println();
        Table.of("peer", "state", "id", "cipher")
                .column("age", tunnel -> Table.time(tunnel.path("ageSeconds")))
                .column("rekey in", tunnel -> Table.time(tunnel.path("rekeyInSeconds")))
                .traffic()
                .print(report.path("associations"));
    }
}
