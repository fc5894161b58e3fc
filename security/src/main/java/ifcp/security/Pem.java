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

/**
 * Certificates, revocation lists and keys as text files. The JDK decodes them: Bouncy Castle's jar is signed, and
 * verifying it would add half a second to each start and each HTTPS command.
 */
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
        String[] blocks = text.split("-----BEGIN " + label + "-----", -1);
        if (blocks.length == 1) throw new IOException(cannotRead(file, "it holds no " + label));
        List<T> found = new ArrayList<>();
        for (int number = 1; number < blocks.length; number++) {
            int end = blocks[number].indexOf("-----END " + label + "-----");
            if (end < 0) throw new IOException(cannotRead(file, "it is cut short"));
            try {
                ByteArrayInputStream der =
                        new ByteArrayInputStream(Base64.getMimeDecoder().decode(blocks[number].substring(0, end)));
                found.add(decoder.decode(der));
                if (der.available() > 0) throw new GeneralSecurityException("another block has run into it");
            } catch (GeneralSecurityException | IllegalArgumentException failure) {
                // The JDK's messages name Java classes, so we describe the fault ourselves.
                String fault = label.equals(KEY) ? "is damaged, or is not an ECDSA key" : "is damaged";
                throw new IOException(cannotRead(file, "its %s number %d %s".formatted(label, number, fault)), failure);
            }
        }
        // A block with a damaged marker was not found above, but the rest of its markers give it away.
        for (String marker : List.of("BEGIN", "END")) {
            if (text.split(marker + " " + label + "-", -1).length != blocks.length)
                throw new IOException(cannotRead(file, "the BEGIN or END line of a " + label + " is damaged"));
        }
        return found;
    }

    private static String cannotRead(Path file, String cause) {
        return "cannot read " + file + ": " + cause;
    }
}
