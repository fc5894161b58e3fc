package ifcp.server.config;

import ifcp.core.Text;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Values;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One mapping of a configuration file. It notes each problem and goes on, so that all are reported at once. */
final class ConfigSection {
    private record Problem(int line, String text) {}

    private final String prefix;
    private final int line;
    private final Map<String, YamlNode> entries;
    private final List<Problem> problems;
    private final Set<String> known = new TreeSet<>();
    private final List<ConfigSection> children = new ArrayList<>();

    private ConfigSection(String prefix, YamlNode node, List<Problem> problems) {
        this.prefix = prefix;
        this.problems = problems;
        line = node.line();
        entries = node instanceof YamlNode.Mapping mapping ? mapping.entries() : Map.of();
        if (node instanceof YamlNode.Mapping mapping)
            mapping.repeatedKeys()
                    .forEach(key -> problems.add(new Problem(key.line(), prefix + key.text() + " is set twice")));
        if (node instanceof YamlNode.Scalar || node instanceof YamlNode.Sequence) {
            problems.add(
                    new Problem(line, prefix.replaceFirst("\\.$", ": ") + "expected settings of the form key: value"));
        }
    }

    static ConfigSection root(YamlNode document) {
        return new ConfigSection("", document, new ArrayList<>());
    }

    boolean has(String key) {
        return !(node(key) instanceof YamlNode.Absent);
    }

    /** @param parser throws IllegalArgumentException with what it expected */
    <T> Optional<T> optional(String key, Function<String, T> parser) {
        return value(key, node(key), parser);
    }

    OptionalInt optionalNumber(String key, int least, int most) {
        return optional(key, text -> Values.number(text, least, most)).stream()
                .mapToInt(Integer::intValue)
                .findFirst();
    }

    <T> Optional<T> required(String key, Function<String, T> parser) {
        if (!has(key)) problem(key, "is missing");
        return optional(key, parser);
    }

    /** One value may stand for a list of one. */
    <T> List<T> list(String key, Function<String, T> parser) {
        return items(key).stream()
                .flatMap(item -> value(key, item, parser).stream())
                .toList();
    }

    int count(String key) {
        return (int) items(key).stream()
                .filter(item -> !(item instanceof YamlNode.Absent))
                .count();
    }

    ConfigSection section(String key) {
        return child(key, node(key));
    }

    List<ConfigSection> sections(String key) {
        return items(key).stream().map(item -> child(key, item)).toList();
    }

    void problem(String key, String text) {
        problemAt(node(key), key, text);
    }

    void problemAt(YamlNode place, String key, String text) {
        problems.add(new Problem(place.line(), prefix + key + ": " + text));
    }

    /** Ends the reading: a key that nobody asked for is a problem too. */
    void finish(Path file) throws ConfigException {
        noteUnknownKeys(everyKey().toList());
        if (problems.isEmpty()) return;
        throw new ConfigException(problems.stream()
                .sorted(Comparator.comparingInt(Problem::line))
                .map(problem -> Text.printable(file + ":" + problem.line() + ": " + problem.text()))
                .collect(Collectors.joining("\n")));
    }

    private void noteUnknownKeys(List<String> everyKey) {
        children.forEach(child -> child.noteUnknownKeys(everyKey));
        entries.forEach((key, value) -> {
            if (known.contains(key)) return;
            problems.add(new Problem(value.line(), prefix + key + ": unknown setting. " + advice(key, everyKey)));
        });
    }

    private String advice(String unknown, List<String> everyKey) {
        Optional<String> here = Spelling.nearest(unknown, known);
        if (here.isPresent()) return "Did you mean " + here.get() + "?";
        // The key may be a valid one that is wrongly indented, or written with a dot.
        return everyKey.stream()
                .filter(path -> path.equalsIgnoreCase(prefix + unknown)
                        || path.substring(path.lastIndexOf('.') + 1).equalsIgnoreCase(unknown))
                .map(path -> path.contains(".")
                        ? path.replaceFirst("(.*)\\.(.*)", "$2 indented under $1")
                        : path + " at the top level")
                .distinct()
                .reduce((one, other) -> one + ", or " + other)
                .map(places -> "Did you mean " + places + "?")
                .orElse("Known here: " + String.join(", ", known));
    }

    private Stream<String> everyKey() {
        return Stream.concat(
                known.stream().map(key -> prefix + key), children.stream().flatMap(ConfigSection::everyKey));
    }

    private YamlNode node(String key) {
        known.add(key);
        return entries.getOrDefault(key, new YamlNode.Absent(line));
    }

    private List<YamlNode> items(String key) {
        return switch (node(key)) {
            case YamlNode.Sequence sequence -> sequence.items();
            case YamlNode.Absent _ -> List.of();
            case YamlNode single -> List.of(single);
        };
    }

    private ConfigSection child(String key, YamlNode node) {
        ConfigSection child = new ConfigSection(prefix + key + ".", node, problems);
        children.add(child);
        return child;
    }

    private <T> Optional<T> value(String key, YamlNode node, Function<String, T> parser) {
        try {
            return switch (node) {
                case YamlNode.Absent _ -> Optional.empty();
                case YamlNode.Scalar scalar -> Optional.of(parser.apply(scalar.text()));
                default -> throw new IllegalArgumentException("expected a single value");
            };
        } catch (IllegalArgumentException wrong) {
            String given = node instanceof YamlNode.Scalar scalar ? " (found \"" + scalar.text() + "\")" : "";
            problems.add(new Problem(node.line(), prefix + key + ": " + wrong.getMessage() + given));
            return Optional.empty();
        }
    }
}
