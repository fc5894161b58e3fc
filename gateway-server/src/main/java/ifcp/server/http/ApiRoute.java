package ifcp.server.http;

import java.util.List;
import java.util.Optional;

/**
 * One method on one path of the HTTP API.
 *
 * @param path at most one of its segments is a placeholder like {@code {name}}
 * @param parameters what the query may hold
 */
public record ApiRoute(Kind kind, String method, String path, List<String> parameters, Handler handler) {
    enum Kind {
        /** Needs a token, and refuses a query parameter that it does not know. */
        CALL,
        /** Needs a token, and ignores the query. */
        PAGE,
        /** Anybody may read it, so it must tell nothing secret. */
        OPEN_PAGE
    }

    /** Runs on a virtual thread of its own, and so may wait. */
    @FunctionalInterface
    public interface Handler {
        Reply handle(ApiRequest request) throws ApiError;
    }

    public ApiRoute(String method, String path, List<String> parameters, Handler handler) {
        this(Kind.CALL, method, path, parameters, handler);
    }

    public ApiRoute(String method, String path, Handler handler) {
        this(method, path, List.of(), handler);
    }

    public static ApiRoute page(String path, Handler handler) {
        return new ApiRoute(Kind.PAGE, "GET", path, List.of(), handler);
    }

    public static ApiRoute openPage(String path, Handler handler) {
        return new ApiRoute(Kind.OPEN_PAGE, "GET", path, List.of(), handler);
    }

    boolean isOpen() {
        return kind == Kind.OPEN_PAGE;
    }

    /**
     * Matches a path. Returns the segment in the placeholder's place, still encoded, or "" if the route has no
     * placeholder. Empty if the path does not match.
     */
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
