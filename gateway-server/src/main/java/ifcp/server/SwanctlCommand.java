package ifcp.server;

import ifcp.core.Text;
import ifcp.security.Credentials;
import ifcp.security.IpsecPolicy;
import ifcp.security.Swanctl;
import ifcp.server.config.ConfigReader;
import ifcp.server.config.SecuritySettings;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Values;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "swanctl",
        description =
                "Writes strongSwan's configuration for a gateway with security.mode: ipsec. Then run: swanctl --load-all",
        footer = {
            "  ifcp swanctl /etc/ifcp/gateway.yaml",
            "  ifcp swanctl /etc/ifcp/gateway.yaml --for 10.9.0.3 --dir for-isns"
        })
final class SwanctlCommand implements Callable<Integer> {
    @Parameters(paramLabel = "CONFIG", description = "The gateway's file.")
    private Path file = Path.of("");

    @Option(names = "--dir", paramLabel = "DIR", description = "swanctl's directory (default: ${DEFAULT-VALUE}).")
    private Path directory = Path.of("/etc/swanctl");

    @Option(
            names = "--for",
            paramLabel = "ADDRESS",
            description = "Write this peer's end of its tunnel, for a machine that runs no gateway of ours.")
    private @Nullable String peer;

    @Option(
            names = "--credentials",
            paramLabel = "DIR",
            description = "With --for: that peer's, unless it has a keyFile.")
    private @Nullable Path credentials;

    @Override
    public Integer call() throws ConfigException, IOException {
        SecuritySettings settings = ConfigReader.read(file).security();
        IpsecPolicy own =
                settings.policy().orElseThrow(() -> new ConfigException(file + ": security.mode is not ipsec"));
        IpsecPolicy policy =
                peer == null ? own : own.seenFrom(find(own, Values.option("--for", peer, Values::ipAddress)));
        Optional<Credentials> proof = Optional.empty();
        if (policy.needsCertificates()) {
            Path source = peer == null ? settings.credentials() : credentials;
            if (source == null) throw new ConfigException("ifcp: that peer has no keyFile, so name its --credentials");
            proof = Optional.of(Credentials.load(source));
            String address = Text.of(policy.local().address());
            if (!proof.get().namesHost(policy.local().address()))
                throw new IOException(
                        "the certificate in %s must name this end. Issue it with --host %s".formatted(source, address));
        }
        Swanctl.write(policy, proof, directory)
                .forEach(written -> System.out.println(Text.printable("Wrote " + written)));
        return 0;
    }

    private static IpsecPolicy.Peer find(IpsecPolicy policy, InetAddress address) throws ConfigException {
        return policy.peers().stream()
                .filter(listed -> listed.end().address().equals(address))
                .findFirst()
                .orElseThrow(() -> new ConfigException("--for: " + Text.of(address) + " is no peer of this gateway"));
    }
}
