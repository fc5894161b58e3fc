package ifcp.security;

import ifcp.core.AtomicFile;
import ifcp.core.Text;
import ifcp.core.io.PeerIdentity;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import javax.net.ssl.SSLContext;

/** What one machine needs to prove itself and to check others: the four files of a directory from {@code ifcp pki issue}. */
public final class Credentials {
    public static final String AUTHORITY_FILE = "ca.pem";
    public static final String REVOCATION_FILE = "crl.pem";
    static final String CERTIFICATE_FILE = "cert.pem";
    public static final String KEY_FILE = "key.pem";

    private final X509Certificate certificate;
    private final PrivateKey key;
    private final Trust trust;
    private final PeerIdentity.Certified identity;

    Credentials(X509Certificate certificate, PrivateKey key, Trust trust) throws CertificateException {
        this(certificate, key, trust, CertifiedNames.identityIn(certificate));
    }

    private Credentials(X509Certificate certificate, PrivateKey key, Trust trust, PeerIdentity.Certified identity) {
        this.certificate = certificate;
        this.key = key;
        this.trust = trust;
        this.identity = identity;
    }

    public static Credentials load(Path directory) throws IOException {
        Path file = directory.resolve(CERTIFICATE_FILE);
        X509Certificate certificate = Pem.certificates(file).getFirst();
        PrivateKey key = Pem.key(directory.resolve(KEY_FILE));
        if (!belongTogether(certificate, key))
            throw new IOException("cannot use " + file + ": it does not belong to " + KEY_FILE);
        try {
            return new Credentials(certificate, key, Trust.load(directory));
        } catch (CertificateException wrong) {
            throw new IOException("cannot use " + file + ": it names no gateway or iSNS server", wrong);
        }
    }

    static boolean belongTogether(X509Certificate certificate, PrivateKey key) {
        try {
            Signature signer = Signature.getInstance(FabricAuthority.SIGNATURE);
            signer.initSign(key);
            byte[] signature = signer.sign();
            signer.initVerify(certificate.getPublicKey());
            return signer.verify(signature);
        } catch (GeneralSecurityException _) {
            // The two are of different algorithms or curves.
            return false;
        }
    }

    /** Writes the certificate last, so that a directory with a certificate is complete. */
    public void write(Path directory) throws IOException {
        AtomicFile.writeSecret(directory.resolve(KEY_FILE), Pem.of(key));
        AtomicFile.write(
                directory.resolve(AUTHORITY_FILE),
                trust.authorities().stream().map(Pem::of).collect(Collectors.joining()));
        AtomicFile.write(
                directory.resolve(REVOCATION_FILE),
                trust.revocations().stream().map(Pem::of).collect(Collectors.joining()));
        AtomicFile.write(directory.resolve(CERTIFICATE_FILE), Pem.of(certificate));
    }

    /** For a client of an HTTPS API whose certificate is from one of the authorities in this file. */
    public static SSLContext trusting(Path authorities) throws IOException {
        return HttpsTrust.load(authorities).context();
    }

    public PeerIdentity.Certified identity() {
        return identity;
    }

    public boolean namesHost(InetAddress address) {
        return CertifiedNames.hostsIn(certificate).stream()
                .anyMatch(host -> address.equals(NetUtil.createInetAddressFromIpAddressString(host)));
    }

    public String serial() {
        return CertifiedNames.serialOf(certificate);
    }

    public Instant expiry() {
        return certificate.getNotAfter().toInstant();
    }

    public Ending ending() {
        return new Ending(
                expiry(),
                "The certificate ends at %s, and all its connections with it. Renew it with: %s"
                        .formatted(expiry(), renewalCommand()));
    }

    /** The command that makes a certificate with the names of this one, and these hosts too. */
    public String renewalCommand(String... moreHosts) {
        return IssueCommand.renewing(certificate, moreHosts);
    }

    /** Why peers with the same authorities would refuse this machine. */
    public Optional<String> problem(Instant now) {
        try {
            trust.admit(certificate, now);
            return Optional.empty();
        } catch (CertificateException refused) {
            return Optional.of(Text.cause(refused));
        }
    }

    public boolean isSameAs(Credentials other) {
        return certificate.equals(other.certificate) && trust.equals(other.trust);
    }

    /** Whether the two trust an authority in common. */
    public boolean sharesAuthorityWith(Credentials other) {
        return trust.sharesAuthorityWith(other.trust);
    }

    /** Whether the certificate is from one of the authorities beside it. */
    public boolean isFromOwnAuthority() {
        return trust.hasIssued(certificate);
    }

    /** How many certificates of its authorities it holds to be revoked. */
    public long revokedCount() {
        return trust.revokedCount();
    }

    /** These credentials, with the revocations of the earlier ones beside their own. */
    public Credentials keepingRevocationsOf(Credentials earlier) {
        return alsoRevoking(earlier.trust.revocations());
    }

    Credentials alsoRevoking(List<X509CRL> earlier) {
        return new Credentials(certificate, key, trust.alsoRevoking(earlier), identity);
    }

    X509Certificate certificate() {
        return certificate;
    }

    PrivateKey key() {
        return key;
    }

    Trust trust() {
        return trust;
    }
}
