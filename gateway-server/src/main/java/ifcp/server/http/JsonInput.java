package ifcp.server.http;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.Text;
import ifcp.server.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Reads the JSON of a request strictly, since a misspelt field that was skipped could delete data. */
public final class JsonInput {
    private static final int MAX_QUOTED = 300;

    private JsonInput() {}

    public static JsonNode parse(byte[] text) throws ApiError {
        try {
            return Json.parse(text);
        } catch (Json.Malformed wrong) {
            throw ApiError.badRequest(wrong.problem());
        }
    }

    /** Checks that the node is an object with no other fields than these. */
    public static JsonNode fields(JsonNode node, String... known) throws ApiError {
        String expected = "expected an object with " + String.join(", ", known);
        if (!node.isObject()) throw ApiError.badRequest(expected);
        for (Map.Entry<String, JsonNode> field : node.properties()) {
            if (!List.of(known).contains(field.getKey()))
                throw ApiError.badRequest(expected + ", not " + Text.printable(field.getKey()));
        }
        return node;
    }

    /** Empty if the field is missing. */
    public static List<JsonNode> items(JsonNode object, String field) throws ApiError {
        JsonNode array = object.path(field);
        if (!array.isArray() && !array.isMissingNode())
            throw ApiError.badRequest(Text.printable(field + ": expected an array, in square brackets" + found(array)));
        return array.valueStream().toList();
    }

    public static <T> List<T> list(JsonNode object, String field, Function<String, T> parser) throws ApiError {
        List<T> values = new ArrayList<>();
        for (JsonNode item : items(object, field)) values.add(value(item, field, parser));
        return values;
    }

    /** The parser throws IllegalArgumentException with what it expected. */
    public static <T> T value(JsonNode text, String field, Function<String, T> parser) throws ApiError {
        try {
            if (!text.isTextual()) throw new IllegalArgumentException("expected a string");
            return parser.apply(text.textValue());
        } catch (IllegalArgumentException wrong) {
            throw ApiError.badRequest(Text.printable(field + ": " + wrong.getMessage() + found(text)));
        }
    }

    private static String found(JsonNode value) {
        if (value.isMissingNode()) return "";
        String text = value.toString();
        return " (found " + (text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text) + ")";
    }

    /** An unsigned 32-bit number, or zero if the field is missing. */
    public static int word(JsonNode object, String field) throws ApiError {
        JsonNode number = object.path(field);
        if (!number.isMissingNode()
                && !(number.isIntegralNumber() && number.canConvertToLong() && number.longValue() >>> 32 == 0)) {
            throw ApiError.badRequest(field + ": expected a number from 0 to 4294967295");
        }
        return (int) number.longValue();
    }
}
