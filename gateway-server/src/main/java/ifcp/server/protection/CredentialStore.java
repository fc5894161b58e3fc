package ifcp.server.protection;

import ifcp.core.Text;
import ifcp.security.Credentials;
import ifcp.security.RevocationMemory;
import ifcp.server.config.SecuritySettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a server's credentials so that no slip in copying them undoes a revocation or cuts the server off. */
final class CredentialStore {
    private static final Logger LOG = LoggerFactory.getLogger(CredentialStore.class);

    /** The credentials hold every revocation that the server has seen. The warning says that the files lack some. */
    record Loaded(Credentials credentials, Optional<String> warning) {}

    private final Holder holder;
    private final InstantSource clock;
    private final RevocationMemory memory;

    /** A signal carries no options, so this file asks for a new authority. It serves for one reload. */
    private final Path request;

    private volatile List<String> warnings = List.of();

    CredentialStore(Holder holder, Path dataDir, InstantSource clock) {
        this.holder = holder;
        this.clock = clock;
        memory = new RevocationMemory(dataDir);
        request = dataDir.resolve("new-authority");
    }

    /** For a start, which takes any authority. */
    Loaded load(SecuritySettings settings) throws IOException {
        Credentials files = read(settings);
        return compare(settings, files, memory.recall(files));
    }

    Loaded reload(SecuritySettings settings, Credentials running, boolean newAuthority) throws IOException {
        Credentials files = read(settings);
        Credentials fresh = files.keepingRevocationsOf(running);
        // A list that revokes the running certificate is taken: its other revocations must hold here too.
        boolean mustBeSound = !fresh.serial().equals(running.serial()) || !fresh.isFromOwnAuthority();
        Optional<String> fault = fresh.problem(clock.instant()).filter(_ -> mustBeSound);
        if (fault.isPresent()) throw new IOException("in " + settings.credentials() + ", " + fault.get());
        // A server that was started with a mixture of two authorities' files has no authority to keep.
        boolean changesAuthority = running.isFromOwnAuthority() && !fresh.sharesAuthorityWith(running);
        if (changesAuthority && !newAuthority && !Files.exists(request)) {
            throw new IOException(("the files in %s are from another authority, so they would end every connection."
                            + " Put the earlier files back. If that authority is the right one, run:"
                            + " ifcp reload --new-authority, or before SIGHUP: touch %s")
                    .formatted(settings.credentials(), request));
        }
        return compare(settings, files, fresh);
    }

    private Credentials read(SecuritySettings settings) throws IOException {
        Credentials files = holder.read(settings.credentials());
        Optional<String> objection = holder.objectionTo(files, settings);
        if (objection.isPresent()) throw new UnusableCredentials(objection.get());
        return files;
    }

    private static Loaded compare(SecuritySettings settings, Credentials files, Credentials effective) {
        long missing = effective.revokedCount() - files.revokedCount();
        Path list = settings.credentials().resolve(Credentials.REVOCATION_FILE);
        return new Loaded(
                effective,
                missing == 0
                        ? Optional.empty()
                        : Optional.of(("%1$s is an older revocation list: it lacks %2$d of the revocations that this"
                                        + " server has seen. They stay in force. Replace it with: cp CA_DIR/crl.pem %1$s")
                                .formatted(list, missing)));
    }

    /** Called once the credentials are in use. A full disk must not undo that, so a failure is only a warning. */
    void settle(Loaded loaded) {
        List<String> found = new ArrayList<>(loaded.warning().stream().toList());
        try {
            Files.deleteIfExists(request);
            memory.store(loaded.credentials());
        } catch (IOException failure) {
            found.add("After a restart, an older list could undo a revocation: " + Text.cause(failure)
                    + ". Mend that, and run: ifcp reload");
        }
        found.forEach(warning -> LOG.warn("{}", warning));
        warnings = List.copyOf(found);
    }

    List<String> warnings() {
        return warnings;
    }
}
