package ifcp.server.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * What a route is asked.
 *
 * @param name the path's segment in the placeholder's place
 * @param body a missing node if there was none
 */
public record ApiRequest(String name, Map<String, String> query, JsonNode body) {
    /** Parsers throw IllegalArgumentException with what they expected. */
    public <T> T name(String what, Function<String, T> parser) throws ApiError {
        return JsonInput.value(JsonNodeFactory.instance.textNode(name), what, parser);
    }

    public <T> Optional<T> optional(String parameter, Function<String, T> parser) throws ApiError {
        String text = query.get(parameter);
        return text == null
                ? Optional.empty()
                : Optional.of(JsonInput.value(JsonNodeFactory.instance.textNode(text), parameter, parser));
    }

    public <T> T required(String parameter, Function<String, T> parser) throws ApiError {
        return optional(parameter, parser).orElseThrow(() -> ApiError.badRequest(parameter + ": is missing"));
    }
}
