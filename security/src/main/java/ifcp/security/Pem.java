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
import org.bouncycastle.util.io.pem.PemReader;

/** Certificates, revocation lists and keys as text files. */
final class Pem {
    static final int MAX_SIZE = 4 << 20;

    private static final String CERTIFICATE = "CERTIFICATE";
    private static final String CRL = "X509 CRL";
    private static final String KEY = "PRIVATE KEY";

    @FunctionalInterface
    private interface Decoder<T> {
        T decode(ByteArrayInputStream der) throws GeneralSecurityException;
    }

    private Pem() {}

    static List<X509Certificate> certificates(Path file) throws IOException {
        return read(file, CERTIFICATE, der ->
                (X509Certificate) CertificateFactory.getInstance("X.509").generateCertificate(der));
    }

    static List<X509CRL> revocationLists(Path file) throws IOException {
        return read(file, CRL, der ->
                (X509CRL) CertificateFactory.getInstance("X.509").generateCRL(der));
    }

    static PrivateKey key(Path file) throws IOException {
        return read(
                        file,
                        KEY,
                        der -> KeyFactory.getInstance("EC")
                                .generatePrivate(new PKCS8EncodedKeySpec(der.readAllBytes())))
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

    static String textOf(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            byte[] content = in.readNBytes(MAX_SIZE + 1);
            if (content.length > MAX_SIZE) throw new IOException("it is larger than 4 MiB");
            return new String(content, US_ASCII);
        } catch (IOException failure) {
            throw new IOException(cannotRead(file, Text.cause(failure)), failure);
        }
    }

    /**
     * Decodes all blocks with this label, of which the file must have at least one. A bad block is an error and is
     * never skipped: it may be the list that revokes somebody.
     */
    private static <T> List<T> read(Path file, String label, Decoder<T> decoder) throws IOException {
        String text = textOf(file);
        String[] blocks = text.split("(?=-----BEGIN " + label + "-----)", -1);
        List<T> found = new ArrayList<>();
        for (String block : blocks) {
            if (!block.startsWith("-----BEGIN " + label + "-----")) continue;
            if (!block.contains("-----END " + label + "-----"))
                throw new IOException(cannotRead(file, "it is cut short"));
            try (PemReader reader = new PemReader(new StringReader(normalize(block, label)))) {
                ByteArrayInputStream der =
                        new ByteArrayInputStream(reader.readPemObject().getContent());
                T value = decoder.decode(der);
                if (der.available() > 0) throw new GeneralSecurityException("another block has run into it");
                found.add(value);
            } catch (IOException | GeneralSecurityException | IllegalArgumentException failure) {
                // The libraries' messages name Java classes, so we describe the fault ourselves.
                String fault = label.equals(KEY) ? "is damaged, or is not an ECDSA key" : "is damaged";
                throw new IOException(
                        cannotRead(file, "its %s number %d %s".formatted(label, found.size() + 1, fault)), failure);
            }
        }
        if (found.isEmpty()) throw new IOException(cannotRead(file, "it holds no " + label));
        // A block with a damaged marker was not found above, but the rest of its markers give it away.
        for (String marker : List.of("BEGIN", "END")) {
            if (text.split(marker + " " + label + "-", -1).length != found.size() + 1)
                throw new IOException(cannotRead(file, "the BEGIN or END line of a " + label + " is damaged"));
        }
        return found;
    }

    /**
     * Puts the markers on lines of their own, with padded Base64 between them. Bouncy Castle silently skips a block whose marker
     * is indented or follows a byte order mark, and that could hide a revocation list.
     */
    private static String normalize(String block, String label) {
        String[] parts = block.splitWithDelimiters("-----(BEGIN|END) " + label + "-----", -1);
        for (int i = 0; i < parts.length; i += 2) {
            String digits = parts[i].replaceAll("[^A-Za-z0-9+/]", "");
            parts[i] = digits + "=".repeat(Math.floorMod(-digits.length(), 4));
        }
        return String.join("\n", parts);
    }

    private static String cannotRead(Path file, String cause) {
        return "cannot read " + file + ": " + cause;
    }
}
