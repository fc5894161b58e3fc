package ifcp.server.config;

import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.Text;
import ifcp.core.io.Subnet;
import ifcp.security.IpsecPolicy;
import ifcp.security.KeyExchange;
import ifcp.server.text.Json;
import ifcp.server.text.Values;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Reads {@code security} and {@code admin.tls} of a configuration file, and writes them. */
final class SecurityReader {
    private static final int MAX_PEERS = 1024;
    private static final Duration DEFAULT_REKEY = Duration.ofHours(1);

    /**
     * Where the gateway's connections begin and end.
     *
     * @param listeners its other listening sockets for peers, by their settings' names
     * @param servers those that it connects to, whatever iSNS says
     */
    record Endpoints(
            Optional<InetSocketAddress> portal,
            InetSocketAddress admin,
            Map<String, InetSocketAddress> listeners,
            List<InetSocketAddress> servers) {}

    private final ConfigSection root;
    private final ConfigSection security;
    private final Path directory;
    private final Endpoints endpoints;

    SecurityReader(ConfigSection root, Path directory, Endpoints endpoints) {
        this.root = root;
        this.directory = directory;
        this.endpoints = endpoints;
        security = root.section("security");
    }

    SecuritySettings read(ConfigSection admin, Path dataDir) {
        SecuritySettings.Mode mode = security.optional("mode", text -> Values.choice(text, SecuritySettings.Mode.class))
                .orElse(SecuritySettings.Mode.NONE);
        if (!security.has("mode")) requireStatedMode(admin.has("tls"));
        if (mode == SecuritySettings.Mode.IPSEC && SecuritySettings.isExposed(endpoints.admin()) && !admin.has("tls"))
            admin.problem(
                    "listen",
                    "IPsec does not protect the API. Write tls: true beside it, or tls: false if you mean that");
        if (mode != SecuritySettings.Mode.IPSEC && security.has("ipsec"))
            security.problem("ipsec", "needs security.mode: ipsec");
        if (security.count("natSources") > MAX_PEERS) security.problem("natSources", "expected at most " + MAX_PEERS);
        return new SecuritySettings(
                mode,
                security.optional("credentials", this::path)
                        .orElse(SecuritySettings.none(dataDir).credentials()),
                admin.optional("tls", Values::flag).orElse(mode == SecuritySettings.Mode.TLS),
                security.list("natSources", Subnet::parse),
                mode == SecuritySettings.Mode.IPSEC ? Optional.of(ipsec(security.section("ipsec"))) : Optional.empty());
    }

    private void requireStatedMode(boolean adminIsStated) {
        List<String> exposed = new ArrayList<>();
        if (endpoints.portal().filter(SecuritySettings::isExposed).isPresent()) exposed.add("portal");
        endpoints.listeners().forEach((name, address) -> {
            if (SecuritySettings.isExposed(address)) exposed.add(name);
        });
        if (SecuritySettings.isExposed(endpoints.admin()) && !adminIsStated) exposed.add("admin.listen");
        if (exposed.isEmpty()) return;
        root.problem(
                "security",
                "beyond loopback, %s would be open to anybody and in clear. Set security.mode to tls or ipsec, or if you mean that, write security: {mode: none}"
                        .formatted(String.join(" and ", exposed)));
    }

    private SecuritySettings.Ipsec ipsec(ConfigSection ipsec) {
        InetAddress own =
                endpoints.portal().map(InetSocketAddress::getAddress).orElse(InetAddress.getLoopbackAddress());
        if (endpoints.portal().isPresent() && (own.isAnyLocalAddress() || own.isLoopbackAddress()))
            root.problem("portal", "IPsec protects one address, which can be neither a wildcard nor loopback");
        endpoints.listeners().forEach((name, listen) -> {
            InetAddress address = listen.getAddress();
            if (!address.equals(own) && !address.isAnyLocalAddress() && !address.isLoopbackAddress())
                security.problem("mode", "IPsec protects the portal's address alone, and " + name + " is on another");
        });
        InetAddress via = ipsec.optional("via", Values::ipAddress).orElse(own);
        Set<InetAddress> withV1 = new HashSet<>();
        IpsecPolicy policy = new IpsecPolicy(
                new IpsecPolicy.End(own, via),
                peers(ipsec, own, withV1::add),
                ipsec.optionalNumber("interfaceId", 1, 999_999_999),
                ipsec.optional("rekey", text -> Values.duration(text, Duration.ofSeconds(10), Duration.ofHours(24)))
                        .orElse(DEFAULT_REKEY));
        Duration reauthenticate = ipsec.optional(
                        "reauthenticate", text -> Values.duration(text, Duration.ofMinutes(1), Duration.ofDays(7)))
                .orElse(KeyExchange.DEFAULT.reauthenticate());
        return new SecuritySettings.Ipsec(
                ipsec.optional("interface", Values::interfaceName).orElse(SecuritySettings.Ipsec.DEFAULT_INTERFACE),
                ipsec.optional("socket", this::path).orElse(SecuritySettings.Ipsec.DEFAULT_SOCKET),
                Optional.of(policy),
                new KeyExchange(reauthenticate, Set.copyOf(withV1)));
    }

    private List<IpsecPolicy.Peer> peers(ConfigSection ipsec, InetAddress own, Consumer<InetAddress> usesV1) {
        Optional<Path> keyFile = ipsec.optional("keyFile", this::path);
        Map<InetAddress, IpsecPolicy.Peer> peers = new LinkedHashMap<>();
        if (ipsec.count("peers") > MAX_PEERS) ipsec.problem("peers", "expected at most " + MAX_PEERS);
        for (ConfigSection entry : ipsec.sections("peers")) {
            Optional<InetAddress> via = entry.optional("via", Values::ipAddress);
            Optional<Path> ownKey = entry.optional("keyFile", this::path).or(() -> keyFile);
            KeyExchange.Version ike = entry.optional("ike", text -> Values.choice(text, KeyExchange.Version.class))
                    .orElse(KeyExchange.Version.V2);
            entry.required("address", Values::ipAddress).ifPresent(address -> {
                IpsecPolicy.Peer peer = new IpsecPolicy.Peer(new IpsecPolicy.End(address, via.orElse(address)), ownKey);
                if (ike == KeyExchange.Version.V1) usesV1.accept(address);
                if (peers.put(address, peer) != null || address.equals(own))
                    entry.problem("address", "is listed twice, or is this gateway's own");
            });
        }
        for (InetSocketAddress server : endpoints.servers()) {
            InetAddress address = server.getAddress();
            if (address == null)
                security.problem("mode", "IPsec needs an address in place of the name " + server.getHostString());
            else if (address.equals(own))
                security.problem("mode", "with IPsec, a server on this machine is reached at 127.0.0.1");
            else if (!address.isLoopbackAddress())
                peers.putIfAbsent(address, new IpsecPolicy.Peer(new IpsecPolicy.End(address, address), keyFile));
        }
        return List.copyOf(peers.values());
    }

    private Path path(String text) {
        return Values.path(text, directory);
    }

    static void write(SecuritySettings settings, ObjectNode out) {
        out.put("mode", Values.format(settings.mode()));
        if (settings.usesTls() || settings.ipsec().isPresent())
            out.put("credentials", settings.credentials().toString());
        if (!settings.natSources().isEmpty()) out.set("natSources", Json.texts(settings.natSources()));
        settings.ipsec().ifPresent(ipsec -> {
            IpsecPolicy policy = ipsec.policy().orElseThrow();
            ObjectNode tunnel = out.putObject("ipsec")
                    .put("interface", ipsec.interfaceName())
                    .put("socket", ipsec.socket().toString())
                    .put("via", Text.of(policy.local().via()))
                    .put("rekey", Values.format(policy.rekey()))
                    .put("reauthenticate", Values.format(ipsec.keyExchange().reauthenticate()));
            policy.interfaceId().ifPresent(id -> tunnel.put("interfaceId", id));
            for (IpsecPolicy.Peer peer : policy.peers()) {
                ObjectNode entry = tunnel.withArrayProperty("peers")
                        .addObject()
                        .put("address", Text.of(peer.end().address()))
                        .put("via", Text.of(peer.end().via()))
                        .put("ike", Values.format(ipsec.keyExchange().versionBetween(policy.local(), peer.end())));
                peer.keyFile().ifPresent(file -> entry.put("keyFile", file.toString()));
            }
        });
    }
}
