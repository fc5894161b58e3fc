package ifcp.server.config;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.yaml.YAMLFactory;
import com.fasterxml.jackson.dataformat.yaml.YAMLParser;
import ifcp.core.FileTrouble;
import ifcp.core.Text;
import ifcp.server.text.ConfigException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.yaml.snakeyaml.error.MarkedYAMLException;

/** A YAML document with line numbers. Scalars stay as they were typed, so that no WWN is read as a number. */
sealed interface YamlNode {

    int line();

    record Scalar(int line, String text) implements YamlNode {}

    record Sequence(int line, List<YamlNode> items) implements YamlNode {}

    /** Each value has the line of its key. */
    record Mapping(int line, Map<String, YamlNode> entries, List<Scalar> repeatedKeys) implements YamlNode {}

    /** A key with nothing after it. */
    record Absent(int line) implements YamlNode {}

    /** The value of a key that has dots between its levels. */
    default Optional<YamlNode> find(String setting) {
        YamlNode node = this;
        for (String key : setting.split("\\.", -1))
            node = node instanceof Mapping mapping ? mapping.entries().get(key) : null;
        return Optional.ofNullable(node).filter(found -> !(found instanceof Absent));
    }

    static YamlNode read(Path file) throws ConfigException {
        try (InputStream in = Files.newInputStream(file);
                YAMLParser parser =
                        new YAMLFactory().createParser(ConfigText.of(in.readNBytes(ConfigText.MAX_SIZE + 1)))) {
            if (parser.nextToken() == null) return new Absent(1);
            YamlNode root = read(parser, lineOf(parser));
            if (parser.nextToken() != null) throw fault(parser, "a second document begins here");
            return root;
        } catch (JsonProcessingException syntax) {
            if (syntax.getCause() instanceof MarkedYAMLException marked && marked.getProblemMark() != null) {
                String cause = marked.getProblem().contains("(TAB)")
                        ? "a tab stands where only spaces may"
                        : marked.getProblem();
                throw new ConfigException("%s:%d: not valid YAML: %s"
                        .formatted(file, marked.getProblemMark().getLine() + 1, Text.printable(cause)));
            }
            int line = syntax.getLocation() == null
                    ? 1
                    : Math.max(1, syntax.getLocation().getLineNr());
            throw new ConfigException(file + ":" + line + ": " + Text.printable(syntax.getOriginalMessage()));
        } catch (ConfigText.Unreadable wrong) {
            throw new ConfigException(file + ":" + wrong.getMessage());
        } catch (IOException failure) {
            throw new ConfigException(file + ": " + FileTrouble.explain(file, failure));
        }
    }

    private static YamlNode read(YAMLParser parser, int line) throws IOException {
        if (parser.isCurrentAlias()) throw fault(parser, "YAML aliases are not supported");
        if (parser.getParsingContext().getNestingDepth() > 16) throw fault(parser, "nested too deeply");
        if (parser.hasToken(JsonToken.START_ARRAY)) {
            List<YamlNode> items = new ArrayList<>();
            while (parser.nextToken() != JsonToken.END_ARRAY) items.add(read(parser, lineOf(parser)));
            return new Sequence(line, items);
        }
        if (parser.hasToken(JsonToken.START_OBJECT)) {
            Map<String, YamlNode> entries = new LinkedHashMap<>();
            List<Scalar> repeatedKeys = new ArrayList<>();
            while (parser.nextToken() != JsonToken.END_OBJECT) {
                String key = ConfigText.restore(parser.getText());
                int keyLine = lineOf(parser);
                parser.nextToken();
                if (entries.putIfAbsent(key, read(parser, keyLine)) != null) repeatedKeys.add(new Scalar(keyLine, key));
            }
            return new Mapping(line, entries, repeatedKeys);
        }
        return parser.hasToken(JsonToken.VALUE_NULL) || parser.getText().isBlank()
                ? new Absent(line)
                : new Scalar(line, ConfigText.restore(parser.getText()).strip());
    }

    private static int lineOf(YAMLParser parser) {
        return parser.currentTokenLocation().getLineNr();
    }

    private static JsonProcessingException fault(YAMLParser parser, String cause) {
        return new com.fasterxml.jackson.core.JsonParseException(parser, cause, parser.currentTokenLocation());
    }
}
