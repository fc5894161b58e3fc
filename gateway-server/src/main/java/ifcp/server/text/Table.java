package ifcp.server.text;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.Text;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Prints a JSON object, or an array of them, as aligned columns. */
public final class Table {
    private record Column(String title, Function<JsonNode, String> cell) {}

    private final List<Column> columns = new ArrayList<>();

    public static Table of(String... fields) {
        return new Table().fields(fields);
    }

    /** Columns that show fields as they are, under their own names. */
    public Table fields(String... fields) {
        for (String field : fields) column(field.replaceAll("(\\p{Upper})", " $1"), row -> text(row.path(field)));
        return this;
    }

    public Table column(String title, Function<JsonNode, String> cell) {
        columns.add(new Column(title.toUpperCase(Locale.ROOT), cell));
        return this;
    }

    /** The columns that ports and sessions share. */
    public Table counts() {
        return traffic().column("discards", Table::discards);
    }

    public Table traffic() {
        return column("sent", row -> Units.size(row.path("bytesSent").asLong()))
                .column("received", row -> Units.size(row.path("bytesReceived").asLong()));
    }

    public static String discards(JsonNode row) {
        return counts(row.path("discards"));
    }

    public static String counts(JsonNode byReason) {
        return byReason.propertyStream()
                .map(count -> count.getKey() + " " + count.getValue())
                .collect(Collectors.joining(", "));
    }

    public static String time(JsonNode seconds) {
        return seconds.isNumber() ? Units.time(Duration.ofNanos(Math.round(seconds.asDouble() * 1e9))) : "";
    }

    public void print(JsonNode rows) {
        List<List<String>> lines = new ArrayList<>();
        lines.add(columns.stream().map(Column::title).toList());
        for (JsonNode row : rows.isArray() ? rows : List.of(rows)) {
            lines.add(columns.stream()
                    .map(column -> column.cell().apply(row))
                    .map(cell -> cell.isEmpty() ? "-" : Text.printable(cell))
                    .toList());
        }
        int[] widths = IntStream.range(0, columns.size())
                .map(column -> lines.stream()
                        .mapToInt(line -> line.get(column).length())
                        .max()
                        .orElse(0))
                .toArray();
        for (List<String> line : lines) {
            StringBuilder out = new StringBuilder();
            for (int column = 0; column < widths.length; column++) {
                out.append(line.get(column))
                        .repeat(' ', widths[column] + 2 - line.get(column).length());
            }
            System.out.println(out.toString().stripTrailing());
        }
    }

    public static String text(JsonNode value) {
        return value.isArray()
                ? value.valueStream().map(JsonNode::asText).collect(Collectors.joining(" "))
                : value.asText("");
    }
}
