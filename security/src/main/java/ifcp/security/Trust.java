package ifcp.security;

import ifcp.core.Text;
import ifcp.core.io.PeerIdentity;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.CertPathValidator;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertPathValidatorException.BasicReason;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.PKIXParameters;
import java.security.cert.TrustAnchor;
import java.security.cert.X509CRL;
import java.security.cert.X509CRLEntry;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The fabric's authorities and their revocation lists. There are two authorities while one replaces the other. */
record Trust(List<X509Certificate> authorities, List<X509CRL> revocations) {

    static Trust load(Path directory) throws IOException {
        Path lists = directory.resolve(Credentials.REVOCATION_FILE);
        Trust trust = of(Pem.certificates(directory.resolve(Credentials.AUTHORITY_FILE)), Pem.revocationLists(lists));
        for (X509Certificate authority : trust.authorities) {
            if (trust.listsOf(authority).isEmpty())
                throw new IOException(lists + " has no list that is signed by "
                        + Text.printable(authority.getSubjectX500Principal().getName()));
        }
        return trust;
    }

    /** Leaves out the lists that none of the authorities has signed. */
    static Trust of(List<X509Certificate> authorities, List<X509CRL> lists) {
        return new Trust(
                authorities,
                lists.stream()
                        .filter(list -> authorities.stream().anyMatch(authority -> isSignedBy(list, authority)))
                        .toList());
    }

    /**
     * Joins the lists, longest first, and drops each that another includes. Their dates and numbers are not compared:
     * an authority that was restored from a backup writes a later list that lacks revocations.
     */
    Trust alsoRevoking(List<X509CRL> earlier) {
        List<X509CRL> kept = new ArrayList<>();
        Stream.concat(earlier.stream(), revocations.stream())
                .sorted(Comparator.comparingInt(list -> -serialsIn(list).size()))
                .forEachOrdered(list -> {
                    if (kept.stream().noneMatch(longer -> includes(longer, list))) kept.add(list);
                });
        return new Trust(authorities, List.copyOf(kept));
    }

    private static boolean includes(X509CRL list, X509CRL other) {
        return list.getIssuerX500Principal().equals(other.getIssuerX500Principal())
                && serialsIn(list).containsAll(serialsIn(other));
    }

    private static Set<BigInteger> serialsIn(X509CRL list) {
        return Stream.ofNullable(list.getRevokedCertificates())
                .flatMap(Collection::stream)
                .map(X509CRLEntry::getSerialNumber)
                .collect(Collectors.toSet());
    }

    /** How many certificates of these authorities are revoked. */
    long revokedCount() {
        return authorities.stream()
                .flatMap(authority -> listsOf(authority).stream())
                .flatMap(list -> serialsIn(list).stream())
                .distinct()
                .count();
    }

    boolean sharesAuthorityWith(Trust other) {
        return authorities.stream()
                .anyMatch(own -> other.authorities.stream()
                        .anyMatch(theirs -> own.getPublicKey().equals(theirs.getPublicKey())));
    }

    /** Checks a new peer. */
    PeerIdentity.Certified admit(X509Certificate certificate, Instant now) throws CertificateException {
        PeerIdentity.Certified identity = checkStanding(certificate);
        checkDates(certificate, now);
        return identity;
    }

    /** Checks all but the dates. */
    PeerIdentity.Certified checkStanding(X509Certificate certificate) throws CertificateException {
        if (!hasIssued(certificate)) {
            throw new RefusedCertificate(
                    nameOf(certificate)
                            + " is not from this fabric's authority. All machines need credentials from one CA_DIR, so"
                            + " either this machine has the wrong files, or that certificate must be issued again: "
                            + IssueCommand.renewing(certificate),
                    null);
        }
        PeerIdentity.Certified identity = CertifiedNames.identityIn(certificate);
        checkRevocation(certificate);
        return identity;
    }

    boolean hasIssued(X509Certificate certificate) {
        try {
            PKIXParameters rules = new PKIXParameters(authorities.stream()
                    .map(authority -> new TrustAnchor(authority, null))
                    .collect(Collectors.toSet()));
            rules.setRevocationEnabled(false);
            rules.setDate(certificate.getNotBefore());
            CertPathValidator.getInstance("PKIX")
                    .validate(CertificateFactory.getInstance("X.509").generateCertPath(List.of(certificate)), rules);
            return true;
        } catch (GeneralSecurityException _) {
            return false;
        }
    }

    void checkRevocation(X509Certificate certificate) throws CertificateException {
        if (isRevoked(certificate)) {
            throw refusal(
                    certificate,
                    BasicReason.REVOKED,
                    "is revoked. If that machine is to return, issue another with: "
                            + IssueCommand.renewing(certificate));
        }
    }

    static void checkDates(X509Certificate certificate, Instant now) throws CertificateException {
        checkExpiry(certificate, now);
        Instant start = certificate.getNotBefore().toInstant();
        if (now.isBefore(start)) {
            throw refusal(
                    certificate,
                    BasicReason.NOT_YET_VALID,
                    "is not valid until " + start + ". Compare the clocks here and at the authority with: date -u");
        }
    }

    static void checkExpiry(X509Certificate certificate, Instant now) throws CertificateException {
        Instant end = certificate.getNotAfter().toInstant();
        if (now.isAfter(end)) {
            throw refusal(
                    certificate,
                    BasicReason.EXPIRED,
                    "expired at " + end + ". Renew it with: " + IssueCommand.renewing(certificate));
        }
    }

    boolean isRevoked(X509Certificate certificate) {
        return revocations.stream().anyMatch(list -> list.isRevoked(certificate));
    }

    List<X509CRL> listsOf(X509Certificate authority) {
        return revocations.stream().filter(list -> isSignedBy(list, authority)).toList();
    }

    private static boolean isSignedBy(X509CRL list, X509Certificate authority) {
        try {
            list.verify(authority.getPublicKey());
            return true;
        } catch (GeneralSecurityException _) {
            return false;
        }
    }

    static String nameOf(X509Certificate certificate) {
        try {
            return "the certificate of " + CertifiedNames.identityIn(certificate);
        } catch (CertificateException _) {
            return "the certificate";
        }
    }

    /** The TLS libraries choose their alert by the reason, which is how the peer learns why it is refused. */
    private static CertificateException refusal(X509Certificate certificate, BasicReason reason, String what) {
        return new RefusedCertificate(
                nameOf(certificate) + " " + what, new CertPathValidatorException(what, null, null, -1, reason));
    }
}
