package ifcp.server;

import ifcp.core.Text;
import ifcp.security.Credentials;
import ifcp.security.IpsecPolicy;
import ifcp.security.KeyExchange;
import ifcp.security.Swanctl;
import ifcp.server.config.ConfigReader;
import ifcp.server.config.GatewayConfig;
import ifcp.server.protection.Holder;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Values;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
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
            "  ifcp swanctl site-a.yaml site-b.yaml --for 10.9.0.3 --dir for-isns"
        })
final class SwanctlCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "CONFIG", description = "The gateway's file.")
    private Path file = Path.of("");

    @Parameters(
            index = "1..*",
            paramLabel = "OTHER",
            description = "With --for: the file of each other gateway that has a tunnel to that peer.")
    private List<Path> others = new ArrayList<>();

    @Option(names = "--dir", paramLabel = "DIR", description = "swanctl's directory (default: ${DEFAULT-VALUE}).")
    private Path directory = Path.of("/etc/swanctl");

    @Option(
            names = "--for",
            paramLabel = "ADDRESS",
            description = "Write this peer's end of its tunnels, for a machine that runs no gateway of ours.")
    private @Nullable String peer;

    @Option(
            names = "--credentials",
            paramLabel = "DIR",
            description = "With --for: that peer's, unless it has a keyFile.")
    private @Nullable Path credentials;

    private record Tunnels(IpsecPolicy policy, KeyExchange exchange) {
        static Tunnels of(GatewayConfig gateway) {
            return new Tunnels(
                    gateway.security().policy().orElseThrow(),
                    gateway.security().keyExchange());
        }
    }

    @Override
    public Integer call() throws ConfigException, IOException {
        if (peer == null && !others.isEmpty())
            throw new ConfigException("ifcp: name one gateway's file. Only --for takes several");
        GatewayConfig config = read(file);
        List<GatewayConfig> gateways = new ArrayList<>(List.of(config));
        for (Path other : others) gateways.add(read(other));
        Tunnels tunnels =
                peer == null ? Tunnels.of(config) : seenFrom(Values.option("--for", peer, Values::ipAddress), gateways);
        IpsecPolicy policy = tunnels.policy();
        Optional<Credentials> proof =
                policy.needsCertificates() ? Optional.of(proof(config, policy)) : Optional.empty();
        Swanctl.write(policy, tunnels.exchange(), proof, directory).forEach(written -> say("Wrote " + written));
        Path daemonSettings = Swanctl.daemonSettings(directory);
        if (daemonSettings.startsWith(directory)) say("Copy " + daemonSettings + " into /etc/strongswan.d");
        say("Now run: swanctl --reload-settings && swanctl --load-all");
        if (proof.filter(held -> held.revokedCount() > 0).isPresent()) {
            say(
                    "A revoked peer is shut out within %s. To do that at once, run this with its name from swanctl --list-conns: swanctl --terminate --force --ike NAME"
                            .formatted(Values.format(tunnels.exchange().reauthenticate())));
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

    private static GatewayConfig read(Path file) throws ConfigException, IOException {
        GatewayConfig config = ConfigReader.read(file);
        if (config.security().policy().isEmpty())
            throw new ConfigException(
                    file + ": security.mode is not ipsec. Only that mode uses strongSwan; set it, and run this again");
        return config;
    }

    /** One file holds all tunnels of a machine, so they are written together. */
    private static Tunnels seenFrom(InetAddress address, List<GatewayConfig> gateways) throws ConfigException {
        Tunnels first = Tunnels.of(gateways.getFirst());
        IpsecPolicy.End local = find(gateways.getFirst(), address).end();
        Set<IpsecPolicy.Peer> peers = new LinkedHashSet<>();
        Set<InetAddress> withV1 = new HashSet<>();
        for (GatewayConfig gateway : gateways) {
            Tunnels own = Tunnels.of(gateway);
            IpsecPolicy tunnel = own.policy().seenFrom(find(gateway, address));
            if (!tunnel.local().equals(local))
                throw new ConfigException("--for: the files give " + Text.of(address)
                        + " different addresses outside the tunnel. Give it the same via in each security.ipsec.peers");
            peers.addAll(tunnel.peers());
            if (own.exchange().versionBetween(own.policy().local(), local) == KeyExchange.Version.V1)
                withV1.add(own.policy().local().address());
        }
        return new Tunnels(
                new IpsecPolicy(
                        local,
                        List.copyOf(peers),
                        first.policy().interfaceId(),
                        first.policy().rekey()),
                new KeyExchange(first.exchange().reauthenticate(), withV1));
    }

    private static IpsecPolicy.Peer find(GatewayConfig gateway, InetAddress address) throws ConfigException {
        return Tunnels.of(gateway).policy().peers().stream()
                .filter(listed -> listed.end().address().equals(address))
                .findFirst()
                .orElseThrow(
                        () -> new ConfigException(
                                "--for: " + Text.of(address) + " is no peer of the gateway " + gateway.name()
                                        + ". Add it to security.ipsec.peers, or see the peers with: ifcp check --print CONFIG"));
    }
}
