package ifcp.server.protection;

import ifcp.core.Text;
import ifcp.isns.server.IsnsSettings;
import ifcp.security.Credentials;
import ifcp.security.Ending;
import ifcp.security.IpsecPolicy;
import ifcp.security.RevocationMemory;
import ifcp.server.config.GatewayConfig;
import ifcp.server.config.SecuritySettings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipal;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Finds what is wrong with a configuration's certificates, and changes nothing. A configuration may be checked on
 * another machine than it is meant for, so a fault that this would explain is only a warning.
 */
public final class CredentialCheck {
    public record Fault(boolean isError, String text) {}

    private final GatewayConfig config;
    private final SecuritySettings settings;
    private final Path directory;

    private CredentialCheck(GatewayConfig config) {
        this.config = config;
        settings = config.security();
        directory = settings.credentials();
    }

    /** The gravest fault. */
    public static Optional<Fault> of(GatewayConfig config, Instant now) {
        SecuritySettings settings = config.security();
        if (settings.usesTls()) return new CredentialCheck(config).find(now);
        if (settings.policy().filter(IpsecPolicy::needsCertificates).isEmpty()) return Optional.empty();
        // The gateway runs without them. Only ifcp swanctl reads them, and strongSwan may have been given others.
        return new CredentialCheck(config).find(now).map(fault -> new Fault(false, fault.text()));
    }

    private Optional<Fault> find(Instant now) {
        Holder holder = Holder.of(config);
        Credentials credentials;
        try {
            credentials = new RevocationMemory(config.dataDir()).recall(holder.read(directory));
        } catch (IOException failure) {
            return Optional.of(unreadable(Text.cause(failure)));
        }
        return holder.objectionTo(credentials, settings)
                .or(() -> credentials.problem(now).map(problem -> "in " + directory + ", " + problem))
                .map(text -> new Fault(!listensElsewhere(), text))
                .or(() -> keyOfAnotherUser()
                        .or(() -> Optional.of(credentials.ending())
                                .filter(ending -> ExpiryWatch.isNear(ending, now))
                                .map(Ending::warning))
                        .map(text -> new Fault(false, text)));
    }

    private Fault unreadable(String cause) {
        Path data = config.dataDir();
        if (Files.exists(data) && !Files.isExecutable(data))
            return new Fault(
                    false, "this user may not enter " + data + ". To check the certificates too, run: sudo ifcp check");
        boolean meantForHere = !listensElsewhere()
                && (Files.exists(data) || !config.portal().getAddress().isAnyLocalAddress());
        return new Fault(meantForHere || Files.exists(directory), cause);
    }

    private boolean listensElsewhere() {
        return Stream.concat(
                        Stream.of(config.portal(), config.admin()),
                        config.isns().serve().stream().map(IsnsSettings::listen))
                .map(InetSocketAddress::getAddress)
                .anyMatch(address -> !isOfThisMachine(address));
    }

    private static boolean isOfThisMachine(InetAddress address) {
        try {
            return address.isAnyLocalAddress()
                    || address.isLoopbackAddress()
                    || NetworkInterface.getByInetAddress(address) != null;
        } catch (SocketException _) {
            return false;
        }
    }

    /** Root can read a key that the gateway's user, who owns the data directory, cannot. */
    private Optional<String> keyOfAnotherUser() {
        Path key = directory.resolve(Credentials.KEY_FILE);
        try {
            UserPrincipal user = Files.getOwner(config.dataDir());
            PosixFileAttributes file = Files.readAttributes(key, PosixFileAttributes.class);
            boolean readable = user.getName().equals("root")
                    || user.equals(file.owner())
                    || file.permissions().contains(PosixFilePermission.GROUP_READ)
                    || file.permissions().contains(PosixFilePermission.OTHERS_READ);
            return readable
                    ? Optional.empty()
                    : Optional.of("%1$s, who owns the data directory, cannot read %2$s. Run: chown -R %1$s %3$s"
                            .formatted(user.getName(), key, directory));
        } catch (IOException _) {
            // Without a data directory, nothing tells who will run the gateway.
            return Optional.empty();
        }
    }
}
