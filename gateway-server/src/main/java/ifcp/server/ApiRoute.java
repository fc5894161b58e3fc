package ifcp.server;

import java.util.List;
import java.util.Optional;

/**
 * One method on one path of the HTTP API.
 *
 * @param path at most one of its segments is a placeholder like {@code {name}}
 * @param parameters what the query may hold
 */
record ApiRoute(String method, String path, List<String> parameters, Handler handler) {
    static final String API = "/api/v1";

    /** Runs on a virtual thread of its own, and so may wait. */
    @FunctionalInterface
    interface Handler {
        Reply handle(ApiRequest request) throws ApiError;
    }

    ApiRoute(String method, String path, Handler handler) {
        this(method, path, List.of(), handler);
    }

    /** Health and the console's files tell nothing of the fabric. */
    boolean isOpen() {
        return !path.startsWith(API) && !path.equals(Metrics.PATH);
    }

    /** The segment in the placeholder's place, still encoded, or an empty one; nothing if it is another path. */
    Optional<String> match(String rawPath) {
        int open = path.indexOf('{');
        if (open < 0) return Optional.of("").filter(_ -> rawPath.equals(path));
        String suffix = path.substring(path.indexOf('}') + 1);
        int end = rawPath.length() - suffix.length();
        if (end <= open || !rawPath.startsWith(path.substring(0, open)) || !rawPath.endsWith(suffix))
            return Optional.empty();
        return Optional.of(rawPath.substring(open, end)).filter(name -> !name.contains("/"));
    }
}
