package ifcp.security;

import ifcp.core.Text;
import ifcp.core.io.PeerIdentity;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.CertPathValidator;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.PKIXParameters;
import java.security.cert.TrustAnchor;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;

/** The fabric's authorities and their revocation lists. There are two authorities while one replaces the other. */
record Trust(List<X509Certificate> authorities, List<X509CRL> revocations) {

    static Trust load(Path directory) throws IOException {
        Path lists = directory.resolve(Credentials.REVOCATION_FILE);
        Trust trust =
                new Trust(Pem.certificates(directory.resolve(Credentials.AUTHORITY_FILE)), Pem.revocationLists(lists));
        for (X509Certificate authority : trust.authorities) {
            if (trust.listsOf(authority).isEmpty())
                throw new IOException(lists + " has no list that is signed by "
                        + Text.printable(authority.getSubjectX500Principal().getName()));
        }
        return trust;
    }

    /** Checks a new peer. */
    PeerIdentity.Certified admit(X509Certificate certificate, Instant now) throws CertificateException {
        PeerIdentity.Certified identity = checkStanding(certificate);
        if (now.isAfter(certificate.getNotAfter().toInstant()))
            throw refusal(identity, "expired at " + certificate.getNotAfter().toInstant());
        if (now.isBefore(certificate.getNotBefore().toInstant()))
            throw refusal(
                    identity, "is not valid until " + certificate.getNotBefore().toInstant() + ". Check the clocks");
        return identity;
    }

    /**
     * Checks a peer that is already connected. Dates are ignored, since the peer may have renewed its certificate by
     * now.
     */
    PeerIdentity.Certified checkStanding(X509Certificate certificate) throws CertificateException {
        try {
            PKIXParameters rules = new PKIXParameters(authorities.stream()
                    .map(authority -> new TrustAnchor(authority, null))
                    .collect(Collectors.toSet()));
            rules.setRevocationEnabled(false);
            rules.setDate(certificate.getNotBefore());
            CertPathValidator.getInstance("PKIX")
                    .validate(CertificateFactory.getInstance("X.509").generateCertPath(List.of(certificate)), rules);
        } catch (GeneralSecurityException foreign) {
            throw new CertificateException("the certificate is not from this fabric's authority", foreign);
        }
        PeerIdentity.Certified identity = CertifiedNames.identityIn(certificate);
        if (isRevoked(certificate)) throw refusal(identity, "is revoked");
        return identity;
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

    private static CertificateException refusal(PeerIdentity.Certified identity, String what) {
        return new CertificateException("the certificate of " + identity + " " + what);
    }
}
