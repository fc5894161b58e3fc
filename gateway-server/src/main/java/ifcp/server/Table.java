package ifcp.server;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Prints JSON objects as aligned columns. */
final class Table {
    private Table() {}

    static void print(List<JsonNode> rows, String... fields) {
        List<List<String>> lines = new ArrayList<>();
        lines.add(Stream.of(fields)
                .map(field -> field.replaceAll("(\\p{Upper})", " $1").toUpperCase(Locale.ROOT))
                .toList());
        rows.forEach(row ->
                lines.add(Stream.of(fields).map(field -> cell(row.path(field))).toList()));
        int[] widths = IntStream.range(0, fields.length)
                .map(column -> lines.stream()
                        .mapToInt(line -> line.get(column).length())
                        .max()
                        .orElse(0))
                .toArray();
        for (List<String> line : lines) {
            StringBuilder out = new StringBuilder();
            for (int column = 0; column < fields.length; column++) {
                out.append(line.get(column))
                        .repeat(' ', widths[column] + 2 - line.get(column).length());
            }
            System.out.println(out.toString().stripTrailing());
        }
    }

    private static String cell(JsonNode value) {
        String text = value.isArray()
                ? value.valueStream().map(JsonNode::asText).collect(Collectors.joining(" "))
                : value.asText("");
        return text.isEmpty() ? "-" : Text.printable(text);
    }
}
