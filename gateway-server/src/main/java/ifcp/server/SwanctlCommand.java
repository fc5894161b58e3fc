package ifcp.server;

import ifcp.core.Text;
import ifcp.security.Credentials;
import ifcp.security.IpsecPolicy;
import ifcp.security.Swanctl;
import ifcp.server.config.ConfigReader;
import ifcp.server.config.GatewayConfig;
import ifcp.server.config.SecuritySettings;
import ifcp.server.protection.Holder;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Values;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "swanctl",
        description =
                "Writes strongSwan's configuration for a gateway with security.mode: ipsec, and prints the commands that load it.",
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
        GatewayConfig config = ConfigReader.read(file);
        SecuritySettings settings = config.security();
        IpsecPolicy own = settings.policy()
                .orElseThrow(() -> new ConfigException(file
                        + ": security.mode is not ipsec. Only that mode uses strongSwan; set it, and run this again"));
        IpsecPolicy policy =
                peer == null ? own : own.seenFrom(find(own, Values.option("--for", peer, Values::ipAddress)));
        Optional<Credentials> proof =
                policy.needsCertificates() ? Optional.of(proof(config, policy)) : Optional.empty();
        Swanctl.write(policy, settings.keyExchange(), proof, directory).forEach(written -> say("Wrote " + written));
        Path daemonSettings = Swanctl.daemonSettings(directory);
        if (daemonSettings.startsWith(directory)) say("Copy " + daemonSettings + " into /etc/strongswan.d");
        say("Now run: swanctl --reload-settings && swanctl --load-all");
        if (proof.filter(held -> held.revokedCount() > 0).isPresent()) {
            say(
                    "A revoked peer is shut out within %s. To do that at once, run this with its name from swanctl --list-conns: swanctl --terminate --force --ike NAME"
                            .formatted(Values.format(settings.keyExchange().reauthenticate())));
        }
        return 0;
    }

    private Credentials proof(GatewayConfig config, IpsecPolicy policy) throws ConfigException, IOException {
        Path source = peer == null ? config.security().credentials() : credentials;
        if (source == null) throw new ConfigException("ifcp: that peer has no keyFile, so name its --credentials");
        Credentials proof = (peer == null ? Holder.of(config) : Holder.ISNS_SERVER).read(source);
        String address = Text.of(policy.local().address());
        if (!proof.namesHost(policy.local().address())) {
            throw new IOException("the certificate in %s must name this end, %s. Issue it with: %s"
                    .formatted(source, address, proof.renewalCommand(address)));
        }
        proof.problem(Instant.now())
                .ifPresent(
                        problem -> System.err.println(Text.printable("ifcp: warning: in " + source + ", " + problem)));
        return proof;
    }

    private static void say(String line) {
        System.out.println(Text.printable(line));
    }

    private static IpsecPolicy.Peer find(IpsecPolicy policy, InetAddress address) throws ConfigException {
        return policy.peers().stream()
                .filter(listed -> listed.end().address().equals(address))
                .findFirst()
                .orElseThrow(
                        () -> new ConfigException(
                                "--for: " + Text.of(address)
                                        + " is no peer of this gateway. Add it to security.ipsec.peers, or see the peers with: ifcp check --print CONFIG"));
    }
}
