package ifcp.server.protection;

import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.security.Credentials;
import ifcp.security.IssueCommand;
import ifcp.server.config.GatewayConfig;
import ifcp.server.config.SecuritySettings;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Whom a machine's certificate must be for. */
public record Holder(Optional<Wwn> gateway, boolean isnsServer) {
    public static final Holder ISNS_SERVER = new Holder(Optional.empty(), true);

    public static Holder of(GatewayConfig config) {
        return new Holder(Optional.of(config.wwn()), config.isns().serve().isPresent());
    }

    /** Reads the files, whoever they are for. A failure says what mends it. */
    public Credentials read(Path directory) throws IOException {
        try {
            return Credentials.load(directory);
        } catch (IOException failure) {
            String remedy = failure.getCause() instanceof AccessDeniedException
                    ? "Give the files to the user who runs the server: chown -R ifcp " + directory
                    : "Make the directory with: " + issueCommand();
            throw new UnusableCredentials(failure.getMessage() + ". " + remedy);
        }
    }

    /** Why these credentials are not this machine's. */
    Optional<String> objectionTo(Credentials credentials, SecuritySettings settings) {
        PeerIdentity.Certified identity = credentials.identity();
        String fault;
        if (gateway.isPresent() && !gateway.equals(identity.gateway())) fault = "is that of " + identity;
        else if (isnsServer && settings.mode() == SecuritySettings.Mode.TLS && !identity.isnsServer())
            fault = "lacks the role of the iSNS server";
        else return Optional.empty();
        return Optional.of("the certificate in %s %s. This machine needs one from: %s"
                .formatted(settings.credentials(), fault, issueCommand()));
    }

    private String issueCommand() {
        return IssueCommand.of(new PeerIdentity.Certified(gateway, isnsServer, Set.of()), List.of());
    }
}
