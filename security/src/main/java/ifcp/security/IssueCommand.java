package ifcp.security;

import ifcp.core.Text;
import ifcp.core.io.PeerIdentity;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The command line that makes a certificate, as error messages suggest it. */
public final class IssueCommand {
    private static final int MAX_SHOWN = 4;

    private IssueCommand() {}

    public static String of(PeerIdentity.Certified identity, List<String> hosts) {
        return "ifcp pki issue"
                + repeated("--wwn", identity.gateway().stream().toList())
                + (identity.isnsServer() ? " --isns" : "")
                + repeated("--host", hosts)
                + repeated("--port", identity.ports().stream().sorted().toList())
                + " -o DIR CA_DIR";
    }

    /** For a certificate with all the names of this one, and these hosts too. */
    static String renewing(X509Certificate certificate, String... moreHosts) {
        try {
            return of(
                    CertifiedNames.identityIn(certificate),
                    Stream.concat(Stream.of(moreHosts), CertifiedNames.hostsIn(certificate).stream())
                            .toList());
        } catch (CertificateException _) {
            return "ifcp pki issue --wwn WWN" + repeated("--host", List.of(moreHosts)) + " -o DIR CA_DIR";
        }
    }

    private static String repeated(String option, List<?> values) {
        String shown = values.stream()
                .limit(MAX_SHOWN)
                .map(value -> " " + option + " " + Text.printable(value.toString()))
                .collect(Collectors.joining());
        return values.size() > MAX_SHOWN ? shown + " " + option + " ..." : shown;
    }
}
