package ifcp.server.process;

import ifcp.core.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What a server and its commands both know of the server's data directory. */
public final class DataDirectory {
    public static final String ADMIN_TOKEN = "admin.token";
    public static final String READONLY_TOKEN = "readonly.token";
    public static final String CREDENTIALS = "pki";

    private DataDirectory() {}

    public static void create(Path directory) throws IOException {
        try {
            Files.createDirectories(directory);
        } catch (IOException failure) {
            throw new IOException(
                    "cannot create the data directory " + directory + ": " + Text.cause(failure), failure);
        }
    }

    public static String readToken(Path file) throws IOException {
        try {
            String token = Files.readString(file).strip();
            if (!token.matches("\\p{Graph}+")) throw new IOException("it must hold one word of ASCII");
            return token;
        } catch (IOException failure) {
            throw new IOException("cannot read the token " + file + ": " + Text.cause(failure), failure);
        }
    }
}
