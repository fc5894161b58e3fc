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
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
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
    private static final String HEADING = "# Written by ifcp swanctl, which replaces it.\n";

    private Swanctl() {}

    /** With the default key exchange. */
    public static List<Path> write(IpsecPolicy policy, Optional<Credentials> credentials, Path directory)
            throws IOException {
        return write(policy, KeyExchange.DEFAULT, credentials, directory);
    }

    /** Returns the files written. The first is the configuration. */
    public static List<Path> write(
            IpsecPolicy policy, KeyExchange exchange, Optional<Credentials> credentials, Path directory)
            throws IOException {
        SequencedMap<Path, String> files = new LinkedHashMap<>();
        String owner = owner(policy);
        StringBuilder connections = new StringBuilder();
        StringBuilder secrets = new StringBuilder();
        int authorities =
                credentials.map(own -> own.trust().authorities().size()).orElse(0);
        String trusted = IntStream.range(0, authorities)
                .mapToObj(number -> owner + "-" + number + ".pem")
                .collect(Collectors.joining(", "));
        for (IpsecPolicy.Peer peer : policy.peers()) {
            String name = connectionName(policy, peer);
            connections.append(new SwanctlConnection(name, policy, exchange, peer).text(owner + ".pem", trusted));
            if (peer.keyFile().isPresent())
                secrets.append(secret(name, peer.end(), peer.keyFile().get()));
        }
        files.put(
                configuration(policy, directory),
                HEADING + "connections {\n" + connections + "}\nsecrets {\n" + secrets + "}\n");
        if (credentials.isPresent()) {
            Credentials own = credentials.get().alsoRevoking(writtenLists(owner, directory));
            files.put(directory.resolve("x509/" + owner + ".pem"), Pem.of(own.certificate()));
            files.put(directory.resolve("pkcs8/" + owner + ".pem"), Pem.of(own.key()));
            for (int number = 0; number < authorities; number++) {
                X509Certificate authority = own.trust().authorities().get(number);
                String name = owner + "-" + number + ".pem";
                files.put(directory.resolve("x509ca/" + name), Pem.of(authority));
                Path list = directory.resolve("x509crl/" + name);
                files.put(list, Pem.of(onlyList(own.trust().listsOf(authority), list)));
            }
        }
        files.put(daemonSettings(directory), HEADING + "charon {\n  make_before_break = yes\n}\n");
        if (Files.notExists(directory.resolve("swanctl.conf")))
            files.put(directory.resolve("swanctl.conf"), "include conf.d/*.conf\n");
        for (Map.Entry<Path, String> file : files.reversed().entrySet())
            AtomicFile.writeSecret(file.getKey(), file.getValue());
        return List.copyOf(files.keySet());
    }

    /**
     * The file that has strongSwan keep a tunnel until its successor is up. That is a setting of the daemon, whose
     * directory lies beside swanctl's. If it does not, the file goes into swanctl's directory, to be copied.
     */
    public static Path daemonSettings(Path directory) {
        Path beside = directory.toAbsolutePath().normalize().resolveSibling("strongswan.d");
        return (Files.isDirectory(beside) ? beside : directory.resolve("strongswan.d")).resolve("ifcp.conf");
    }

    private static String connectionName(IpsecPolicy policy, IpsecPolicy.Peer peer) {
        return owner(policy) + "-to-" + label(peer.end().address());
    }

    /** strongSwan heeds only one list of each authority. Of two that differ, either would let a revoked peer in. */
    private static X509CRL onlyList(List<X509CRL> lists, Path written) throws IOException {
        if (lists.size() == 1) return lists.getFirst();
        throw new IOException(("no list in crl.pem or in %1$s has all their revocations, and strongSwan heeds only one."
                        + " Revoke the missing certificates again with ifcp pki revoke, and copy the new crl.pem."
                        + " To give up the earlier revocations instead, run: rm %1$s")
                .formatted(written));
    }

    private static List<X509CRL> writtenLists(String owner, Path directory) throws IOException {
        List<X509CRL> lists = new ArrayList<>();
        for (int number = 0; ; number++) {
            Path file = directory.resolve("x509crl/" + owner + "-" + number + ".pem");
            if (!Files.exists(file)) return lists;
            try {
                lists.addAll(Pem.revocationLists(file));
            } catch (IOException failure) {
                throw new IOException(failure.getMessage() + ". Remove it with: rm " + file, failure);
            }
        }
    }

    private static Path configuration(IpsecPolicy policy, Path directory) {
        return directory.resolve("conf.d/" + owner(policy) + ".conf");
    }

    private static String owner(IpsecPolicy policy) {
        return "ifcp-" + label(policy.local().address());
    }

    /** The key is the first line of the file, taken as text, so that the same text works on another vendor's peer. */
    private static String secret(String name, IpsecPolicy.End peer, Path keyFile) throws IOException {
        String key;
        try (InputStream in = Files.newInputStream(keyFile)) {
            key = new String(in.readNBytes(LONGEST_KEY + 1), UTF_8)
                    .replaceFirst("^\\x{FEFF}", "")
                    .strip();
        } catch (IOException failure) {
            throw new IOException(
                    "cannot read " + keyFile + ": " + Text.cause(failure)
                            + ". Make a key with: openssl rand -base64 32",
                    failure);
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
