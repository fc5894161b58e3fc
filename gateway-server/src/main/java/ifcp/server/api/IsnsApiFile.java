package ifcp.server.api;

import ifcp.core.AtomicFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** The file in which a running iSNS server says where its API is, so that commands find it without --admin. */
public final class IsnsApiFile {
    private static final String FIRST_LINE = "ifcp iSNS API, format 1";

    private final Path file;

    public IsnsApiFile(Path dataDir) {
        file = dataDir.resolve("isns.api");
    }

    /** Takes the address as --admin would give it. */
    public void write(String admin) throws IOException {
        AtomicFile.write(file, FIRST_LINE + "\n" + admin + "\n");
    }

    /** Empty if there is no such file that this program can read. */
    public Optional<String> read() {
        try {
            List<String> lines = Files.readAllLines(file);
            return lines.size() == 2 && lines.getFirst().equals(FIRST_LINE)
                    ? Optional.of(lines.getLast())
                    : Optional.empty();
        } catch (IOException _) {
            return Optional.empty();
        }
    }

    public void delete() {
        try {
            Files.deleteIfExists(file);
        } catch (IOException _) {
            // A file that is left behind only names an address at which nothing answers.
        }
    }
}
