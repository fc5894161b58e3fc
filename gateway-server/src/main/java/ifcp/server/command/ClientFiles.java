package ifcp.server.command;

import ifcp.security.Credentials;
import ifcp.security.HttpsTrust;
import ifcp.security.RevocationMemory;
import ifcp.server.process.DataDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What a command can learn of its site's TLS from the files of --data, --token-file and --ca. The token's directory
 * counts as a data directory too, except that no authority is trusted for lying there.
 */
record ClientFiles(Path data, Path token, Optional<Path> authority) {
    boolean showTls() {
        Path beside = tokenDirectory();
        return authority.isPresent()
                || Files.exists(data.resolve(DataDirectory.CREDENTIALS))
                || holdsAuthority(beside)
                || holdsAuthority(beside.resolve(DataDirectory.CREDENTIALS))
                || Stream.of(data, beside).map(RevocationMemory::new).anyMatch(RevocationMemory::exists);
    }

    /** The names ca.pem and pki alone are too common to show a fabric. */
    private static boolean holdsAuthority(Path directory) {
        return Files.exists(directory.resolve(Credentials.AUTHORITY_FILE))
                && Files.exists(directory.resolve(Credentials.REVOCATION_FILE));
    }

    Path authorityFile() {
        return authority.orElse(data.resolve(DataDirectory.CREDENTIALS).resolve(Credentials.AUTHORITY_FILE));
    }

    HttpsTrust trust() throws IOException {
        HttpsTrust trust = HttpsTrust.load(authorityFile());
        for (Path directory : List.of(data, tokenDirectory()))
            trust = trust.with(directory.resolve(DataDirectory.CREDENTIALS), new RevocationMemory(directory));
        return trust;
    }

    private Path tokenDirectory() {
        return token.toAbsolutePath().resolveSibling("");
    }
}
