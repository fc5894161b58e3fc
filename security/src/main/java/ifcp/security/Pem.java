package ifcp.security;

import static java.nio.charset.StandardCharsets.US_ASCII;

import ifcp.core.Text;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.cert.CRLException;
import java.security.cert.Certificate;
import java.security.cert.CertificateEncodingException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/** Certificates, revocation lists and keys as text files. */
final class Pem {
    private static final int MAX_SIZE = 4 << 20;
    private static final String CERTIFICATE = "CERTIFICATE";
    private static final String CRL = "X509 CRL";
    private static final String KEY = "PRIVATE KEY";

    @FunctionalInterface
    private interface Decoder<T> {
        T decode(byte[] der) throws GeneralSecurityException;
    }

    private Pem() {}

    static List<X509Certificate> certificates(Path file) throws IOException {
        return read(file, CERTIFICATE, der -> (X509Certificate)
                CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(der)));
    }

    static List<X509CRL> revocationLists(Path file) throws IOException {
        return read(file, CRL, der ->
                (X509CRL) CertificateFactory.getInstance("X.509").generateCRL(new ByteArrayInputStream(der)));
    }

    static PrivateKey key(Path file) throws IOException {
        return read(file, KEY, der -> KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(der)))
                .getFirst();
    }

    static String of(Certificate certificate) {
        try {
            return text(CERTIFICATE, certificate.getEncoded());
        } catch (CertificateEncodingException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    static String of(X509CRL list) {
        try {
            return text(CRL, list.getEncoded());
        } catch (CRLException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    static String of(PrivateKey key) {
        return text(KEY, key.getEncoded());
    }

    private static String text(String label, byte[] der) {
        String lines = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
        return "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n".formatted(label, lines);
    }

    /** At least one. */
    private static <T> List<T> read(Path file, String label, Decoder<T> decoder) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            byte[] content = in.readNBytes(MAX_SIZE + 1);
            if (content.length > MAX_SIZE) throw new IOException("it is larger than 4 MiB");
            List<T> found = new ArrayList<>();
            // A block that is cut short must not be skipped: it may be the list that revokes somebody.
            String[] blocks = new String(content, US_ASCII).split("-----BEGIN " + label + "-----", -1);
            for (int i = 1; i < blocks.length; i++) {
                int end = blocks[i].indexOf("-----END " + label + "-----");
                if (end < 0) throw new IOException("it is cut short");
                found.add(decoder.decode(Base64.getMimeDecoder().decode(blocks[i].substring(0, end))));
            }
            if (found.isEmpty()) throw new IOException("it holds no " + label);
            return found;
        } catch (IOException | GeneralSecurityException | IllegalArgumentException failure) {
            throw new IOException("cannot read " + file + ": " + Text.cause(failure), failure);
        }
    }
}
