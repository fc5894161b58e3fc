package ifcp.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.Text;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options by which a command finds the iSNS server's API, and the calls to it. */
final class ApiClient {
    @Option(
            names = "--admin",
            paramLabel = "ADDR",
            scope = ScopeType.INHERIT,
            description =
                    "The API of the iSNS server, or of the gateway that hosts it (default: $IFCP_ADMIN, or 127.0.0.1:8419).")
    private String admin = Objects.requireNonNullElse(System.getenv("IFCP_ADMIN"), "127.0.0.1");

    @Option(
            names = "--data",
            paramLabel = "DIR",
            scope = ScopeType.INHERIT,
            description = "Its data directory, which holds admin.token (default: $IFCP_DATA, or /var/lib/ifcp).")
    private Path data = Path.of(Objects.requireNonNullElse(System.getenv("IFCP_DATA"), "/var/lib/ifcp"));

    static String zonePath(String name) {
        return FabricRoutes.ZONES + "/" + URLEncoder.encode(name, UTF_8).replace("+", "%20");
    }

    JsonNode get(String path) throws IOException, InterruptedException, ConfigException {
        return send("GET", path, new byte[0]);
    }

    JsonNode send(String method, String path, JsonNode body) throws IOException, InterruptedException, ConfigException {
        return send(method, path, body.toString().getBytes(UTF_8));
    }

    /** @throws ConfigException if the server finds the request wrong */
    JsonNode send(String method, String path, byte[] body) throws IOException, InterruptedException, ConfigException {
        String server =
                Text.of(Values.option("--admin", admin, text -> Values.resolvedAddress(text, Values.ISNS_ADMIN_PORT)));
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://" + server + path))
                .header("Authorization", "Bearer " + token())
                .header("Content-Type", "application/json")
                .timeout(Duration.ofSeconds(30))
                .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
                .build();
        HttpResponse<byte[]> response;
        JsonNode answer;
        try (HttpClient client = HttpClient.newBuilder()
                .proxy(HttpClient.Builder.NO_PROXY)
                .version(HttpClient.Version.HTTP_1_1)
                .build()) {
            response = client.send(request, HttpResponse.BodyHandlers.ofByteArray());
            answer = Json.parse(response.body());
        } catch (IOException | ApiError failure) {
            String cause = failure instanceof ConnectException ? "nothing listens there" : Text.cause(failure);
            throw new IOException(
                    "no answer from the API at " + server + ": " + cause + ". Name it with --admin", failure);
        }
        String detail = Text.printable(answer.path("detail").asText());
        if (response.statusCode() == 401)
            throw new IOException(server + " does not take the token in " + data + ". Name its directory with --data");
        if (response.statusCode() == 400) throw new ConfigException("ifcp: " + detail);
        if (response.statusCode() >= 300) throw new IOException(detail);
        return answer;
    }

    private String token() throws IOException {
        try {
            return AdminToken.read(data.resolve(AdminToken.FILE_NAME));
        } catch (IOException failure) {
            throw new IOException(failure.getMessage() + ". Name the server's data directory with --data", failure);
        }
    }
}
