package ifcp.server.text;

import static java.util.Objects.requireNonNull;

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
import java.util.Collection;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** Builds and parses JSON. */
public final class Json {
    private Json() {}

    public static final class Malformed extends Exception {
        private static final long serialVersionUID = 1;

        private Malformed(String problem) {
            super(problem);
        }

        public String problem() {
            return requireNonNull(getMessage());
        }
    }

    /** Made at first use, because making it takes longer than the rest of a gateway's start. */
    private static final class Reader {
        static final ObjectMapper STRICT = JsonMapper.builder()
                .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                .build();
    }

    /** A repeated field and text after the value are errors too. */
    public static JsonNode parse(byte[] text) throws Malformed {
        try {
            return Reader.STRICT.readTree(text);
        } catch (IOException failure) {
            String where = failure instanceof JacksonException json && json.getLocation() != null
                    ? " at line " + json.getLocation().getLineNr()
                    : "";
            throw new Malformed("not valid JSON" + where + ": "
                    + Text.cause(failure).replaceFirst("(?s)(\\\\u000a| \\(start marker).*", ""));
        }
    }

    public static ObjectNode object() {
        return JsonNodeFactory.instance.objectNode();
    }

    public static <T> ArrayNode array(Collection<T> items, Function<T, JsonNode> convert) {
        return JsonNodeFactory.instance
                .arrayNode()
                .addAll(items.stream().map(convert).toList());
    }

    public static ArrayNode texts(Collection<?> items) {
        return array(items, item -> JsonNodeFactory.instance.textNode(item.toString()));
    }

    public static ArrayNode addresses(Collection<InetSocketAddress> addresses) {
        return texts(addresses.stream().map(Text::of).toList());
    }

    /** To the microsecond. */
    public static double seconds(Duration time) {
        return TimeUnit.MICROSECONDS.convert(time) / 1e6;
    }
}
