package ifcp.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.FileTrouble;
import ifcp.core.Text;
import ifcp.server.process.DataDirectory;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.security.SecureRandom;
import org.jspecify.annotations.Nullable;

/** The two secrets that the HTTP API asks for. */
public final class AdminTokens {
    enum Role {
        NONE,
        READONLY,
        ADMIN
    }

    private record Secrets(String admin, String readonly) {}

    private final Path directory;
    private volatile Secrets secrets;

    public AdminTokens(Path directory) throws IOException {
        this.directory = directory;
        secrets = load(directory);
    }

    /** Reads the files again, and makes a new token for one that was deleted. Says whether a token has changed. */
    public boolean reload() throws IOException {
        Secrets before = secrets;
        secrets = load(directory);
        return !secrets.equals(before);
    }

    private static Secrets load(Path directory) throws IOException {
        Secrets secrets = new Secrets(
                readOrCreate(directory, DataDirectory.ADMIN_TOKEN),
                readOrCreate(directory, DataDirectory.READONLY_TOKEN));
        if (secrets.admin().equals(secrets.readonly()))
            throw new IOException(directory.resolve(DataDirectory.READONLY_TOKEN)
                    + " holds the admin token. Delete it to get one of its own");
        return secrets;
    }

    private static String readOrCreate(Path directory, String name) throws IOException {
        Path file = directory.resolve(name);
        try {
            if (!Files.exists(file)) create(directory, file);
        } catch (FileAlreadyExistsException _) {
            // A second server that shares the directory came first, and its token stands.
        } catch (IOException failure) {
            throw new IOException("cannot create " + file + ": " + FileTrouble.explain(file, failure), failure);
        }
        try {
            return DataDirectory.readToken(file);
        } catch (IOException failure) {
            throw new IOException(
                    "%s. Make it readable for the user %s, or get a new token by removing it: rm -r %s"
                            .formatted(Text.cause(failure), System.getProperty("user.name"), FileTrouble.quoted(file)),
                    failure);
        }
    }

    /** A temporary file is private from its creation, and the link makes it appear whole without replacing another. */
    private static void create(Path directory, Path file) throws IOException {
        byte[] secret = new byte[32];
        new SecureRandom().nextBytes(secret);
        Path draft = Files.createTempFile(directory, "token", null);
        try {
            Files.writeString(
                    draft,
                    java.util.Base64.getUrlEncoder().withoutPadding().encodeToString(secret) + "\n",
                    StandardOpenOption.SYNC);
            Files.createLink(file, draft);
        } catch (FileSystemException _) {
            // Either the file system has no hard links, or the file already exists. In the second case the move fails
            // too.
            Files.move(draft, file);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    /** Takes the same time whatever part of a token is right. */
    Role roleOf(@Nullable String authorization) {
        String scheme = "Bearer ";
        if (authorization == null || !authorization.regionMatches(true, 0, scheme, 0, scheme.length()))
            return Role.NONE;
        byte[] given = authorization.substring(scheme.length()).strip().getBytes(UTF_8);
        Secrets current = secrets;
        boolean admin = MessageDigest.isEqual(given, current.admin().getBytes(UTF_8));
        boolean readonly = MessageDigest.isEqual(given, current.readonly().getBytes(UTF_8));
        return admin ? Role.ADMIN : readonly ? Role.READONLY : Role.NONE;
    }
}
