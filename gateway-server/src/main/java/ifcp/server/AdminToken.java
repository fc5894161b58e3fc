package ifcp.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** The secret that the HTTP API asks for. */
final class AdminToken {
    static final String FILE_NAME = "admin.token";

    private final byte[] expected;

    private AdminToken(String token) {
        expected = token.getBytes(UTF_8);
    }

    /** Creates the file if it is missing, readable by its owner alone. */
    static AdminToken in(Path directory) throws IOException {
        Path file = directory.resolve(FILE_NAME);
        if (!Files.exists(file)) {
            byte[] secret = new byte[32];
            new SecureRandom().nextBytes(secret);
            try {
                // A temporary file is private from its creation, and the move makes it appear whole.
                Path draft = Files.createTempFile(directory, FILE_NAME, null);
                Files.writeString(
                        draft,
                        Base64.getUrlEncoder().withoutPadding().encodeToString(secret) + "\n",
                        StandardOpenOption.SYNC);
                Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
            } catch (IOException failure) {
                throw new IOException("cannot create " + file + ": " + Text.cause(failure), failure);
            }
        }
        return new AdminToken(read(file));
    }

    static String read(Path file) throws IOException {
        try {
            String token = Files.readString(file).strip();
            if (!token.matches("\\p{Graph}+")) throw new IOException("it must hold one word of ASCII");
            return token;
        } catch (IOException failure) {
            throw new IOException("cannot read the token " + file + ": " + Text.cause(failure), failure);
        }
    }

    boolean admits(@Nullable String authorization) {
        String scheme = "Bearer ";
        return authorization != null
                && authorization.regionMatches(true, 0, scheme, 0, scheme.length())
                && MessageDigest.isEqual(
                        authorization.substring(scheme.length()).strip().getBytes(UTF_8), expected);
    }
}
