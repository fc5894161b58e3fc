package ifcp.security;

import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import java.security.cert.CertificateException;
import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Encodes a machine's identity as DNS names in its certificate, under a domain in which no real host can exist. */
final class CertifiedNames {
    static final String DOMAIN = "ifcp.invalid";

    private static final int DNS_NAME = 2;
    private static final int IP_ADDRESS = 7;
    private static final String ISNS_SERVER = "isns." + DOMAIN;
    private static final String GATEWAY = ".gateway." + DOMAIN;
    private static final String PORT = ".port." + DOMAIN;
    private static final String REMEDY = ". Make one with: ifcp pki issue";

    private CertifiedNames() {}

    static List<String> of(PeerIdentity.Certified identity) {
        List<String> names = new ArrayList<>();
        identity.gateway().ifPresent(gateway -> names.add("%016x".formatted(gateway.bits()) + GATEWAY));
        if (identity.isnsServer()) names.add(ISNS_SERVER);
        identity.ports().stream().sorted().forEach(port -> names.add("%016x".formatted(port.bits()) + PORT));
        return names;
    }

    static PeerIdentity.Certified identityIn(X509Certificate certificate) throws CertificateException {
        List<String> names = namesIn(certificate, DNS_NAME).toList();
        List<Wwn> gateways = wwnsIn(names, GATEWAY);
        if (gateways.size() > 1 || (gateways.isEmpty() && !names.contains(ISNS_SERVER)))
            throw new RefusedCertificate(
                    "the certificate names neither one gateway nor the iSNS server" + REMEDY, null);
        return new PeerIdentity.Certified(
                gateways.stream().findFirst(), names.contains(ISNS_SERVER), Set.copyOf(wwnsIn(names, PORT)));
    }

    /** The names and addresses by which HTTPS clients and IKE peers know the machine. */
    static List<String> hostsIn(X509Certificate certificate) {
        return Stream.concat(namesIn(certificate, DNS_NAME), namesIn(certificate, IP_ADDRESS))
                .filter(name -> !name.endsWith(DOMAIN))
                .toList();
    }

    private static Stream<String> namesIn(X509Certificate certificate, int type) {
        try {
            return Stream.ofNullable(certificate.getSubjectAlternativeNames())
                    .flatMap(Collection::stream)
                    .filter(name -> name.getFirst().equals(type))
                    .map(name -> name.getLast().toString());
        } catch (CertificateParsingException _) {
            // Names that cannot be read prove nothing.
            return Stream.of();
        }
    }

    static String serialOf(X509Certificate certificate) {
        return certificate.getSerialNumber().toString(16);
    }

    private static List<Wwn> wwnsIn(List<String> names, String suffix) throws CertificateException {
        try {
            return names.stream()
                    .filter(name -> name.endsWith(suffix))
                    .map(name -> Wwn.parse(name.substring(0, name.length() - suffix.length())))
                    .toList();
        } catch (IllegalArgumentException wrong) {
            throw new RefusedCertificate(
                    "the certificate has a name under " + DOMAIN + " that is no WWN" + REMEDY, wrong);
        }
    }
}
