package ifcp.security;

import static java.nio.charset.StandardCharsets.US_ASCII;

import ifcp.core.Text;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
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
import java.util.regex.Pattern;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemReader;

/** Certificates, revocation lists and keys as text files. */
final class Pem {
    private static final int MAX_SIZE = 4 << 20;
    private static final String CERTIFICATE = "CERTIFICATE";
    private static final String CRL = "X509 CRL";
    private static final String KEY = "PRIVATE KEY";
    private static final Pattern NOT_BASE64 = Pattern.compile("[^A-Za-z0-9+/=]+");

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

    /** Decodes all blocks with this label, of which the file must have at least one. */
    private static <T> List<T> read(Path file, String label, Decoder<T> decoder) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            byte[] content = in.readNBytes(MAX_SIZE + 1);
            if (content.length > MAX_SIZE) throw new IOException("it is larger than 4 MiB");
            List<T> found = decodeAll(new String(content, US_ASCII), label, decoder);
            if (found.isEmpty()) throw new IOException("it holds no " + label);
            return found;
        } catch (IOException failure) {
            throw new IOException("cannot read " + file + ": " + Text.cause(failure), failure);
        }
    }

    /** A bad block is an error and is never skipped: it may be the list that revokes somebody. */
    private static <T> List<T> decodeAll(String text, String label, Decoder<T> decoder) throws IOException {
        List<T> found = new ArrayList<>();
        try (PemReader reader = new PemReader(new StringReader(normalize(text, label)))) {
            for (PemObject block = reader.readPemObject(); block != null; block = reader.readPemObject())
                found.add(decoder.decode(block.getContent()));
            return found;
        } catch (IOException | GeneralSecurityException | IllegalArgumentException failure) {
            // The libraries' messages name Java classes, so we describe the fault ourselves.
            if (count(text, "-----BEGIN " + label + "-----") > count(text, "-----END " + label + "-----"))
                throw new IOException("it is cut short", failure);
            String fault = label.equals(KEY) ? "is damaged, or is not an ECDSA key" : "is damaged";
            throw new IOException("its %s number %d %s".formatted(label, found.size() + 1, fault), failure);
        }
    }

    /**
     * Leaves only this label's markers, each on a line of its own, and padded Base64 between them. Bouncy Castle
     * silently skips a block whose marker is indented or follows a byte order mark, and silently stops at a malformed
     * marker of any label. Either could hide a revocation list.
     */
    private static String normalize(String text, String label) {
        String[] parts = text.splitWithDelimiters("-----(BEGIN|END) " + label + "-----", -1);
        for (int i = 0; i < parts.length; i += 2) {
            String digits = NOT_BASE64.matcher(parts[i]).replaceAll("");
            parts[i] = digits + "=".repeat(Math.floorMod(-digits.length(), 4));
        }
        return String.join("\n", parts);
    }

    private static long count(String text, String marker) {
        return Pattern.compile(marker, Pattern.LITERAL).matcher(text).results().count();
    }
}
