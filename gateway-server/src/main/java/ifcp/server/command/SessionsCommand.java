package ifcp.server.command;

import ifcp.server.api.ApiPaths;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Table;
import java.io.IOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "sessions",
        description = "Lists a gateway's sessions.",
        footer = {"  ifcp sessions", "  ifcp sessions --ended --wwpn 20:00:52:54:00:fc:00:01"})
public final class SessionsCommand implements Callable<Integer> {
    @Mixin
    private final ApiClient api = ApiClient.ofGateway();

    @Option(names = "--ended", description = "List those that ended or failed to open, latest first, with the cause.")
    private boolean ended;

    @Option(names = "--wwpn", paramLabel = "WWPN", description = "Only those of this port.")
    private @Nullable String wwpn;

    @Option(names = "--peer", paramLabel = "ADDR", description = "Only those with the gateway at this portal.")
    private @Nullable String peer;

    @Override
    public Integer call() throws IOException, InterruptedException, ConfigException {
        Table table = Table.of("id", "localPort", "remotePort", "peer");
        if (ended) {
            table.column("lasted", session -> Table.time(session.path("ageSeconds")))
                    .column("ended", session -> Table.time(session.at("/end/secondsAgo")) + " ago")
                    .column("cause", session -> session.at("/end/cause").asText());
        } else {
            table.fields("state")
                    .column("age", session -> Table.time(session.path("ageSeconds")))
                    .column("transit", session -> Table.time(session.at("/transit/lastSeconds")))
                    .counts();
        }
        api.show(
                api.get(ApiClient.query(
                        ApiPaths.SESSIONS, "state", ended ? "ended" : null, "wwpn", wwpn, "peer", peer)),
                table::print);
        return 0;
    }

    @Command(
            description = "Ends a session in good order. Its ports are logged out of each other, and may log in again.",
            footer = "  ifcp sessions end 7")
    void end(@Parameters(paramLabel = "ID", description = "As ifcp sessions lists it.") String id)
            throws IOException, InterruptedException, ConfigException {
        String session = ApiClient.path(ApiPaths.SESSIONS, id);
        api.send("DELETE", session);
        api.show(
                api.get(session),
                answer -> System.out.println("Session " + answer.path("id").asLong() + " has ended"));
    }
}
