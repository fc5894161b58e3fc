package ifcp.server;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.util.Optional;

/**
 * One method on one path of the HTTP API.
 *
 * @param path it may end in {@code {name}}, which stands for one segment
 */
record ApiRoute(String method, String path, Handler handler) {
    private static final String PARAMETER = "{name}";

    @FunctionalInterface
    interface Handler {
        /** The body is a missing node if there was none. */
        Reply handle(String name, JsonNode body) throws ApiError;
    }

    record Reply(int status, JsonNode body) {
        static final Reply NO_CONTENT = new Reply(204, JsonNodeFactory.instance.missingNode());

        static Reply ok(JsonNode body) {
            return new Reply(200, body);
        }
    }

    /** The segment that stands for the name, still encoded, or an empty one; nothing if it is another path. */
    Optional<String> match(String rawPath) {
        if (!path.endsWith(PARAMETER)) return Optional.of("").filter(_ -> rawPath.equals(path));
        String prefix = path.substring(0, path.length() - PARAMETER.length());
        if (!rawPath.startsWith(prefix)) return Optional.empty();
        return Optional.of(rawPath.substring(prefix.length())).filter(name -> !name.isEmpty() && !name.contains("/"));
    }
}
