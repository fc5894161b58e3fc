package ifcp.security;

import static java.nio.charset.StandardCharsets.US_ASCII;

import ifcp.core.AtomicFile;
import ifcp.core.FileTrouble;
import ifcp.core.Text;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.cert.X509CRL;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The revocation lists that a server has been given, in a file of its data directory. It outlasts the credentials,
 * so an older copy of those cannot undo a revocation.
 */
public final class RevocationMemory {
    private static final String HEADER = "ifcp revocations 1";

    private final Path file;

    public RevocationMemory(Path dataDir) {
        file = dataDir.resolve("revocations.pem");
    }

    /** Whether a server has used TLS with this data directory. */
    public boolean exists() {
        return Files.exists(file);
    }

    /** These credentials, with the stored revocations beside their own. */
    public Credentials recall(Credentials credentials) throws IOException {
        return credentials.alsoRevoking(lists());
    }

    /** Adds their revocations to the stored ones. Several servers may share the directory, so they take turns. */
    public void store(Credentials credentials) throws IOException {
        Path turn = file.resolveSibling("revocations.lock");
        // A file lock keeps out only other processes.
        synchronized (RevocationMemory.class) {
            try (FileChannel channel = open(turn);
                    FileLock _ = channel.lock()) {
                write(recall(credentials));
            }
        }
    }

    private static FileChannel open(Path turn) throws IOException {
        try {
            return FileChannel.open(turn, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        } catch (IOException failure) {
            throw new IOException("cannot write " + turn + ": " + Text.cause(failure), failure);
        }
    }

    private void write(Credentials credentials) throws IOException {
        String content = credentials.trust().revocations().stream()
                .map(Pem::of)
                .collect(Collectors.joining("", HEADER + "\n", ""));
        if (content.length() > Pem.MAX_SIZE) throw new IOException(file + " would be larger than 4 MiB");
        if (!exists() || !content.equals(new String(Files.readAllBytes(file), US_ASCII)))
            AtomicFile.write(file, content);
    }

    List<X509CRL> lists() throws IOException {
        if (!exists()) return List.of();
        try {
            if (!Pem.textOf(file).startsWith(HEADER + "\n"))
                throw new IOException("cannot read " + file + ": it is damaged, or a later release wrote it");
            return Pem.revocationLists(file);
        } catch (IOException failure) {
            if (failure.getCause() instanceof AccessDeniedException denied)
                throw new IOException("cannot read " + file + ": " + FileTrouble.explain(file, denied), failure);
            throw new IOException(
                    "%s. Copy the authority's newest crl.pem into the credentials, and then run: rm %s"
                            .formatted(failure.getMessage(), file),
                    failure);
        }
    }
}
