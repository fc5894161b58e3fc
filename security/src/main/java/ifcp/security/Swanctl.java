package ifcp.security;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.AtomicFile;
import ifcp.core.Text;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Writes a policy as the files that strongSwan's swanctl loads. Only addresses, numbers and hexadecimal digits go into them. */
public final class Swanctl {
    private static final int SHORTEST_KEY = 20;
    private static final int LONGEST_KEY = 1024;

    private Swanctl() {}

    /** Returns the files written. The first is the configuration. */
    public static List<Path> write(IpsecPolicy policy, Optional<Credentials> credentials, Path directory)
            throws IOException {
        SequencedMap<String, String> files = new LinkedHashMap<>();
        String owner = "ifcp-" + label(policy.local().address());
        StringBuilder connections = new StringBuilder();
        StringBuilder secrets = new StringBuilder();
        int authorities =
                credentials.map(own -> own.trust().authorities().size()).orElse(0);
        String trusted = IntStream.range(0, authorities)
                .mapToObj(number -> owner + "-" + number + ".pem")
                .collect(Collectors.joining(", "));
        for (IpsecPolicy.Peer peer : policy.peers()) {
            String name = owner + "-to-" + label(peer.end().address());
            connections.append(connection(
                    name,
                    policy,
                    peer.end(),
                    peer.keyFile().isPresent() ? "auth = psk" : "auth = pubkey\n      certs = " + owner + ".pem",
                    peer.keyFile().isPresent()
                            ? "auth = psk"
                            : "auth = pubkey\n      cacerts = " + trusted + "\n      revocation = strict"));
            if (peer.keyFile().isPresent())
                secrets.append(secret(name, peer.end(), peer.keyFile().get()));
        }
        files.put(
                "conf.d/" + owner + ".conf",
                "# Written by ifcp swanctl, which replaces it.\nconnections {\n" + connections + "}\nsecrets {\n"
                        + secrets + "}\n");
        credentials.ifPresent(own -> {
            files.put("x509/" + owner + ".pem", Pem.of(own.certificate()));
            files.put("pkcs8/" + owner + ".pem", Pem.of(own.key()));
            for (int number = 0; number < authorities; number++) {
                X509Certificate authority = own.trust().authorities().get(number);
                files.put("x509ca/" + owner + "-" + number + ".pem", Pem.of(authority));
                files.put(
                        "x509crl/" + owner + "-" + number + ".pem",
                        Pem.of(own.trust().listsOf(authority).getLast()));
            }
        });
        if (Files.notExists(directory.resolve("swanctl.conf"))) files.put("swanctl.conf", "include conf.d/*.conf\n");
        for (Map.Entry<String, String> file : files.reversed().entrySet())
            AtomicFile.writeSecret(directory.resolve(file.getKey()), file.getValue());
        return files.keySet().stream().map(directory::resolve).toList();
    }

    /**
     * The second proposal has the cipher that RFC 7146 requires. The Diffie-Hellman group in the ESP proposals gives
     * each rekeying forward secrecy.
     */
    private static String connection(
            String name, IpsecPolicy policy, IpsecPolicy.End peer, String ownProof, String peersProof) {
        // kernel-libipsec would agree to extended sequence numbers although it lacks them, so they are not offered to
        // it.
        String sequence = policy.interfaceId().isPresent() ? "-esn-noesn" : "";
        String steering = policy.interfaceId().stream()
                .mapToObj(id -> "\n        if_id_in = %1$d\n        if_id_out = %1$d".formatted(id))
                .collect(Collectors.joining());
        return """
                  %1$s {
                    version = 2
                    local_addrs = %2$s
                    remote_addrs = %3$s
                    proposals = aes256gcm16-prfsha384-ecp384, aes128-sha256-modp2048
                    mobike = no
                    keyingtries = 0
                    dpd_delay = 10s
                    local {
                      id = %4$s
                      %6$s
                    }
                    remote {
                      id = %5$s
                      %7$s
                    }
                    children {
                      %1$s {
                        mode = tunnel
                        local_ts = %4$s
                        remote_ts = %5$s
                        esp_proposals = aes256gcm16-ecp384%8$s, aes128-sha256-modp2048%8$s
                        rekey_time = %9$ds
                        life_time = %10$ds
                        rekey_packets = 2000000000
                        replay_window = 1024
                        start_action = start
                        close_action = start
                        dpd_action = restart%11$s
                      }
                    }
                  }
                """.formatted(
                        name,
                        Text.of(policy.local().via()),
                        Text.of(peer.via()),
                        Text.of(policy.local().address()),
                        Text.of(peer.address()),
                        ownProof,
                        peersProof,
                        sequence,
                        policy.rekey().toSeconds(),
                        policy.rekey().toSeconds() * 5 / 4,
                        steering);
    }

    /** The key is the first line of the file, taken as text, so that the same text works on another vendor's peer. */
    private static String secret(String name, IpsecPolicy.End peer, Path keyFile) throws IOException {
        String key;
        try (InputStream in = Files.newInputStream(keyFile)) {
            key = new String(in.readNBytes(LONGEST_KEY + 1), UTF_8)
                    .replaceFirst("^\\x{FEFF}", "")
                    .strip();
        } catch (IOException failure) {
            throw new IOException("cannot read " + keyFile + ": " + Text.cause(failure), failure);
        }
        if (!key.matches("\\p{Print}{%d,%d}".formatted(SHORTEST_KEY, LONGEST_KEY))) {
            throw new IOException(
                    "%s must hold one line of %d to %d ASCII characters. Make one with: openssl rand -base64 32"
                            .formatted(keyFile, SHORTEST_KEY, LONGEST_KEY));
        }
        return "  ike-%s {\n    id = %s\n    secret = 0x%s\n  }\n"
                .formatted(name, Text.of(peer.address()), HexFormat.of().formatHex(key.getBytes(US_ASCII)));
    }

    private static String label(InetAddress address) {
        return Text.of(address).replaceAll("[.:]", "_");
    }
}
