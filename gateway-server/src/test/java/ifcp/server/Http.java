package ifcp.server;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;

/** Calls an API on loopback, and gives the status and body as one string. JSON may be written with single quotes. */
record Http(int port, String token) {
    private static final HttpClient CLIENT = HttpClient.newBuilder()
            .proxy(HttpClient.Builder.NO_PROXY)
            .version(HttpClient.Version.HTTP_1_1)
            .build();

    static Http of(int port, Path dataDir) throws IOException {
        return new Http(port, Files.readString(dataDir.resolve("admin.token")).strip());
    }

    String get(String path) throws IOException, InterruptedException {
        return send("GET", path, "");
    }

    String send(String method, String path, String body) throws IOException, InterruptedException {
        HttpResponse<String> response = call(method, path, body.replace('\'', '"'));
        return (response.statusCode() + " " + response.body().replace('"', '\'')).strip();
    }

    JsonNode json(String path) throws IOException, InterruptedException {
        return new ObjectMapper().readTree(call("GET", path, "").body());
    }

    HttpResponse<String> call(String method, String path, String body) throws IOException, InterruptedException {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
                .method(method, HttpRequest.BodyPublishers.ofString(body));
        if (!token.isEmpty()) request.header("Authorization", "Bearer " + token);
        return CLIENT.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }
}
