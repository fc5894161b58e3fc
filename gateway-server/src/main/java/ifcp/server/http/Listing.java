package ifcp.server.http;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.server.text.Json;
import ifcp.server.text.Values;
import io.netty.handler.codec.http.QueryStringEncoder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A route that gives an array, with filters and paging. Without a limit it gives everything. */
public final class Listing<T> {
    private static final int MAX_NUMBER = 999_999_999;

    @FunctionalInterface
    public interface Source<T> {
        List<T> items(ApiRequest request) throws ApiError;
    }

    @FunctionalInterface
    private interface Filter<T> {
        Predicate<T> of(ApiRequest request) throws ApiError;
    }

    private final Source<T> source;
    private final Function<T, JsonNode> describe;
    private final Map<String, Filter<T>> filters = new LinkedHashMap<>();

    public Listing(Source<T> source, Function<T, JsonNode> describe) {
        this.source = source;
        this.describe = describe;
    }

    public <V> Listing<T> filter(String parameter, Function<String, V> parser, BiPredicate<T, V> matches) {
        filters.put(parameter, request -> {
            Optional<V> wanted = request.optional(parameter, parser);
            return item -> wanted.isEmpty() || matches.test(item, wanted.get());
        });
        return this;
    }

    public ApiRoute at(String path) {
        List<String> parameters = Stream.concat(filters.keySet().stream(), Stream.of("limit", "offset"))
                .toList();
        return new ApiRoute("GET", path, parameters, request -> page(path, request));
    }

    private Reply page(String path, ApiRequest request) throws ApiError {
        int limit = request.optional("limit", text -> Values.number(text, 1, MAX_NUMBER))
                .orElse(MAX_NUMBER);
        int offset = request.optional("offset", text -> Values.number(text, 0, MAX_NUMBER))
                .orElse(0);
        Predicate<T> wanted = _ -> true;
        for (Filter<T> filter : filters.values()) wanted = wanted.and(filter.of(request));
        List<T> all = source.items(request).stream().filter(wanted).toList();
        Reply.Whole reply = Reply.ok(
                        Json.array(all.stream().skip(offset).limit(limit).toList(), describe))
                .with("X-Total-Count", Integer.toString(all.size()));
        if (offset + limit >= all.size()) return reply;
        Map<String, String> query = new LinkedHashMap<>(request.query());
        query.put("offset", Integer.toString(offset + limit));
        QueryStringEncoder next = new QueryStringEncoder(path);
        query.forEach(next::addParam);
        return reply.with("Link", "<" + next + ">; rel=\"next\"");
    }
}
