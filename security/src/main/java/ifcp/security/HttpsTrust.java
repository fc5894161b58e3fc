package ifcp.security;

import ifcp.core.Text;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;

/** What a client of the HTTPS API believes: the authorities in one file, and every revocation list that it can find. */
public final class HttpsTrust {
    private final Path file;
    private final Trust trust;

    private HttpsTrust(Path file, Trust trust) {
        this.file = file;
        this.trust = trust;
    }

    /** Takes the revocation list beside the authorities' file, if there is one. */
    public static HttpsTrust load(Path authorities) throws IOException {
        try {
            return new HttpsTrust(
                    authorities, Trust.of(Pem.certificates(authorities), listsIn(authorities.resolveSibling(""))));
        } catch (IOException failure) {
            throw withRemedy(failure);
        }
    }

    /** Adds what a server on this machine knows to be revoked. */
    public HttpsTrust with(Path credentials, RevocationMemory memory) throws IOException {
        List<X509CRL> more = new ArrayList<>(memory.lists());
        try {
            more.addAll(listsIn(credentials));
        } catch (IOException failure) {
            throw withRemedy(failure);
        }
        return new HttpsTrust(file, trust.alsoRevoking(more));
    }

    private static List<X509CRL> listsIn(Path directory) throws IOException {
        Path lists = directory.resolve(Credentials.REVOCATION_FILE);
        return Files.exists(lists) ? Pem.revocationLists(lists) : List.of();
    }

    private static IOException withRemedy(IOException failure) {
        return new IOException(
                failure.getMessage()
                        + ". Copy ca.pem and crl.pem from the authority's directory, and name ca.pem with --ca",
                failure);
    }

    /** Whether it has a revocation list of each authority. */
    public boolean knowsRevocations() {
        return trust.authorities().stream()
                .noneMatch(authority -> trust.listsOf(authority).isEmpty());
    }

    /** A handshake that it refuses has a {@link CertificateException} among its causes, which says why in plain words. */
    public SSLContext context() throws IOException {
        try {
            KeyStore anchors = KeyStore.getInstance(KeyStore.getDefaultType());
            anchors.load(null, null);
            for (X509Certificate authority : trust.authorities())
                anchors.setCertificateEntry("authority-" + anchors.size(), authority);
            TrustManagerFactory standard = TrustManagerFactory.getInstance("PKIX");
            standard.init(anchors);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(
                    null,
                    new TrustManager[] {new ServerCheck((X509ExtendedTrustManager) standard.getTrustManagers()[0])},
                    null);
            return context;
        } catch (GeneralSecurityException failure) {
            throw withRemedy(new IOException(file + " holds no usable authority", failure));
        }
    }

    @FunctionalInterface
    private interface NameCheck {
        void run() throws CertificateException;
    }

    /** Leaves chains and host names to the JDK, adds revocation, and words each refusal. */
    private final class ServerCheck extends X509ExtendedTrustManager {
        private final X509ExtendedTrustManager standard;

        ServerCheck(X509ExtendedTrustManager standard) {
            this.standard = standard;
        }

        @Override
        public void checkServerTrusted(X509Certificate[] chain, String type) throws CertificateException {
            try {
                standard.checkServerTrusted(chain, type);
            } catch (CertificateException refused) {
                if (trust.hasIssued(chain[0])) Trust.checkDates(chain[0], Instant.now());
                throw new CertificateException(
                        "its certificate is not from the authority in %s. Name its fabric's ca.pem with --ca"
                                .formatted(file),
                        refused);
            }
            for (X509Certificate certificate : chain) trust.checkRevocation(certificate);
        }

        @Override
        public void checkServerTrusted(X509Certificate[] chain, String type, SSLEngine engine)
                throws CertificateException {
            checkServerTrusted(chain, type);
            checkName(chain[0], engine.getPeerHost(), () -> standard.checkServerTrusted(chain, type, engine));
        }

        @Override
        public void checkServerTrusted(X509Certificate[] chain, String type, Socket socket)
                throws CertificateException {
            checkServerTrusted(chain, type);
            String host = ((SSLSocket) socket).getHandshakeSession().getPeerHost();
            checkName(chain[0], host, () -> standard.checkServerTrusted(chain, type, socket));
        }

        private static void checkName(X509Certificate certificate, String host, NameCheck check)
                throws CertificateException {
            try {
                check.run();
            } catch (CertificateException mismatch) {
                List<String> names = CertifiedNames.hostsIn(certificate);
                String otherwise = names.isEmpty()
                        ? ". Issue"
                        : ". Use %s as the host in --admin, or issue"
                                .formatted(Text.printable(names.getFirst()).replaceFirst(".*:.*", "[$0]"));
                throw new CertificateException(
                        "%s does not name %s%s one that does with: %s"
                                .formatted(
                                        Trust.nameOf(certificate),
                                        host,
                                        otherwise,
                                        IssueCommand.renewing(certificate, host)),
                        mismatch);
            }
        }

        @Override
        public X509Certificate[] getAcceptedIssuers() {
            return standard.getAcceptedIssuers();
        }

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String type) throws CertificateException {
            throw new CertificateException("a client checks only servers");
        }

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String type, Socket socket)
                throws CertificateException {
            checkClientTrusted(chain, type);
        }

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String type, SSLEngine engine)
                throws CertificateException {
            checkClientTrusted(chain, type);
        }
    }
}
