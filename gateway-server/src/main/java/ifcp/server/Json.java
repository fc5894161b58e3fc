package ifcp.server;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.Text;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** Reads JSON strictly, since a misspelt field that is skipped could empty a zone. */
final class Json {
    private Json() {}

    /** Made at first use: it takes longer than the rest of a gateway's start. */
    private static final class Reader {
        static final ObjectMapper STRICT = JsonMapper.builder()
                .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                .build();
    }

    static JsonNode parse(byte[] text) throws ApiError {
        try {
            return Reader.STRICT.readTree(text);
        } catch (IOException failure) {
            String where = failure instanceof JacksonException json && json.getLocation() != null
                    ? " at line " + json.getLocation().getLineNr()
                    : "";
            throw ApiError.badRequest("not valid JSON" + where + ": "
                    + Text.cause(failure).replaceFirst("(?s)(\\\\u000a| \\(start marker).*", ""));
        }
    }

    static ObjectNode object() {
        return JsonNodeFactory.instance.objectNode();
    }

    static <T> ArrayNode array(Collection<T> items, Function<T, JsonNode> convert) {
        return JsonNodeFactory.instance
                .arrayNode()
                .addAll(items.stream().map(convert).toList());
    }

    static ArrayNode texts(Collection<?> items) {
        return array(items, item -> JsonNodeFactory.instance.textNode(item.toString()));
    }

    static ArrayNode addresses(Collection<InetSocketAddress> addresses) {
        return texts(addresses.stream().map(Text::of).toList());
    }

    /** To the microsecond. */
    static double seconds(Duration time) {
        return TimeUnit.MICROSECONDS.convert(time) / 1e6;
    }

    /** Checks that it is an object with no other fields than these. */
    static JsonNode fields(JsonNode node, String... known) throws ApiError {
        String expected = "expected an object with " + String.join(", ", known);
        if (!node.isObject()) throw ApiError.badRequest(expected);
        for (Map.Entry<String, JsonNode> field : node.properties()) {
            if (!List.of(known).contains(field.getKey()))
                throw ApiError.badRequest(expected + ", not " + Text.printable(field.getKey()));
        }
        return node;
    }

    /** Empty if the field is missing. */
    static List<JsonNode> items(JsonNode object, String field) throws ApiError {
        JsonNode array = object.path(field);
        if (!array.isArray() && !array.isMissingNode()) throw ApiError.badRequest(field + ": expected an array");
        return array.valueStream().toList();
    }

    static <T> List<T> list(JsonNode object, String field, Function<String, T> parser) throws ApiError {
        List<T> values = new ArrayList<>();
        for (JsonNode item : items(object, field)) values.add(value(item, field, parser));
        return values;
    }

    /** The parser throws IllegalArgumentException with what it expected. */
    static <T> T value(JsonNode text, String field, Function<String, T> parser) throws ApiError {
        try {
            if (!text.isTextual()) throw new IllegalArgumentException("expected a string");
            return parser.apply(text.textValue());
        } catch (IllegalArgumentException wrong) {
            throw ApiError.badRequest(Text.printable(
                    field + ": " + wrong.getMessage() + (text.isMissingNode() ? "" : " (found " + text + ")")));
        }
    }

    /** An unsigned 32-bit number, or zero if the field is missing. */
    static int word(JsonNode object, String field) throws ApiError {
        JsonNode number = object.path(field);
        if (!number.isMissingNode()
                && !(number.isIntegralNumber() && number.canConvertToLong() && number.longValue() >>> 32 == 0)) {
            throw ApiError.badRequest(field + ": expected a number from 0 to 4294967295");
        }
        return (int) number.longValue();
    }
}
