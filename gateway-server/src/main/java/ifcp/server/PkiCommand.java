package ifcp.server;

import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.security.Credentials;
import ifcp.security.FabricAuthority;
import ifcp.server.api.CertificateJson;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Json;
import ifcp.server.text.Table;
import ifcp.server.text.Values;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "pki",
        description = "Makes the fabric's certificate authority, and the certificates of its machines.",
        footer = {
            "  ifcp pki init fabric-ca",
            "  ifcp pki issue fabric-ca --wwn 10:00:52:54:00:fe:00:01 --isns -o site-a"
        })
final class PkiCommand {
    private static final String AUTHORITY = "The authority's directory.";
    private static final int MAX_NAMES = 256;

    @Command(
            description = "Makes an authority. Keep its directory off the gateways.",
            footer = "  ifcp pki init fabric-ca")
    void init(@Parameters(paramLabel = "CA_DIR", description = AUTHORITY) Path directory) throws IOException {
        FabricAuthority.create(directory, InstantSource.system());
        System.out.println(Text.printable(
                "Made an authority in " + directory + ". Whoever can read its ca.key can join the fabric"));
    }

    @Command(
            description =
                    "Writes a directory with one machine's key and certificate, and what it needs to check others.",
            footer = {
                "  ifcp pki issue fabric-ca --wwn 10:00:52:54:00:fe:00:02 --host 192.0.2.2 -o site-b",
                "  ifcp pki issue fabric-ca --isns -o name-server"
            })
    void issue(
            @Parameters(paramLabel = "CA_DIR", description = AUTHORITY) Path directory,
            @Option(names = "--wwn", paramLabel = "WWN", description = "For the gateway of this name.") @Nullable
                    String wwn,
            @Option(names = "--isns", description = "For the iSNS server, or a gateway that hosts it.") boolean isns,
            @Option(
                            names = "--host",
                            paramLabel = "NAME",
                            description =
                                    "A name or address by which HTTPS clients and IPsec peers know it. Repeatable.")
                    @Nullable
                    List<String> hosts,
            @Option(
                            names = "--port",
                            paramLabel = "WWPN",
                            description = "Allow the gateway only the ports so listed. Repeatable.")
                    @Nullable
                    List<String> ports,
            @Option(
                            names = "--days",
                            paramLabel = "N",
                            defaultValue = "730",
                            description = "How long it is valid (default: ${DEFAULT-VALUE}).")
                    String days,
            @Option(
                            names = {"-o", "--output"},
                            paramLabel = "DIR",
                            required = true,
                            description = "Where its four files go.")
                    Path output)
            throws IOException, ConfigException {
        if (wwn == null && !isns) throw new ConfigException("ifcp: give --wwn, --isns or both");
        if (Files.exists(output) && Files.exists(directory) && Files.isSameFile(output, directory))
            throw new ConfigException("--output: expected another directory than the authority's");
        PeerIdentity.Certified identity = new PeerIdentity.Certified(
                wwn == null ? Optional.empty() : Optional.of(Values.option("--wwn", wwn, Wwn::parse)),
                isns,
                Set.copyOf(each("--port", ports, Wwn::parse)));
        List<String> names = each("--host", hosts, FabricAuthority::host);
        Duration lifetime = Duration.ofDays(Values.option("--days", days, text -> Values.number(text, 1, 7300)));
        Credentials credentials = open(directory).issue(identity, names, lifetime);
        credentials.write(output);
        System.out.println(Text.printable("Wrote the credentials of %s to %s. Serial %s, valid until %s"
                .formatted(identity, output, credentials.serial(), credentials.expiry())));
    }

    @Command(description = "Lists what the authority has issued.", footer = "  ifcp pki list fabric-ca")
    void list(@Parameters(paramLabel = "CA_DIR", description = AUTHORITY) Path directory) throws IOException {
        Table.of("serial", "wwn", "isns", "expires", "revoked", "ports")
                .print(Json.array(
                        open(directory).issued(),
                        issued -> CertificateJson.of(issued.serial(), issued.identity(), issued.expiry())
                                .put("revoked", issued.revoked())));
    }

    @Command(
            description = "Revokes one certificate, or all that a gateway has now.",
            footer = "  ifcp pki revoke fabric-ca 10:00:52:54:00:fe:00:02")
    void revoke(
            @Parameters(paramLabel = "CA_DIR", description = AUTHORITY) Path directory,
            @Parameters(paramLabel = "SERIAL_OR_WWN", description = "As ifcp pki list shows them.") String which)
            throws IOException, ConfigException {
        FabricAuthority authority = open(directory);
        Optional<Wwn> gateway = which.matches("\\p{XDigit}{24}")
                ? Optional.empty()
                : Optional.of(Values.option("SERIAL_OR_WWN", which, Wwn::parse));
        List<FabricAuthority.Issued> matches = authority.issued().stream()
                .filter(issued -> gateway.isPresent()
                        ? gateway.equals(issued.identity().gateway())
                        : which.equalsIgnoreCase(issued.serial()))
                .toList();
        if (matches.isEmpty())
            throw new IOException("the authority has issued nothing for " + which
                    + ". See what it has with: ifcp pki list " + directory);
        Path list = authority.revoke(
                matches.stream().filter(issued -> !issued.revoked()).toList());
        matches.forEach(issued -> System.out.println("Revoked " + issued.serial() + " of " + issued.identity()));
        System.out.println(Text.printable("Copy " + list + " into the credentials of every machine, and reload each"));
        System.out.println("With IPsec, run ifcp swanctl on each instead, and then the commands that it prints");
    }

    private static FabricAuthority open(Path directory) throws IOException {
        return FabricAuthority.open(directory, InstantSource.system());
    }

    private static <T> List<T> each(String option, @Nullable List<String> given, Function<String, T> parser)
            throws ConfigException {
        List<T> values = new ArrayList<>();
        for (String text : Objects.requireNonNullElse(given, List.<String>of()))
            values.add(Values.option(option, text, parser));
        if (values.size() > MAX_NAMES) throw new ConfigException(option + ": expected at most " + MAX_NAMES);
        return values;
    }
}
