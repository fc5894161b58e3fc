package ifcp.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPairGenerator;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class PemTest {
    @TempDir
    static Path directory;

    private static Credentials own;
    private static X509Certificate authority;
    private static X509CRL list;

    @BeforeAll
    static void issue() throws IOException {
        own = FabricAuthority.create(
                        directory.resolve("ca"), InstantSource.fixed(Instant.parse("2030-01-01T00:00:00Z")))
                .issue(
                        new PeerIdentity.Certified(Optional.of(Wwn.parse("1000525400fe0001")), false, Set.of()),
                        List.of(),
                        Duration.ofDays(1));
        authority = own.trust().authorities().getFirst();
        list = own.trust().revocations().getFirst();
    }

    private static Path file(String content) throws IOException {
        return Files.writeString(directory.resolve("test.pem"), content);
    }

    static Stream<Named<UnaryOperator<String>>> spellings() {
        return Stream.of(
                named("as written", text -> text),
                named("CRLF", text -> text.replace("\n", "\r\n")),
                named("CR", text -> text.replace("\n", "\r")),
                named("no line breaks", text -> text.replace("\n", "")),
                named("spaces for line breaks", text -> text.replace("\n", " ")),
                named("blank lines", text -> text.replace("\n", "\n\n")),
                named("byte order marks", text -> text.replace("-----BEGIN", "\uFEFF-----BEGIN")),
                named("indented", text -> text.indent(4)),
                named("quoted in a mail", text -> text.replaceAll("(?m)^", "> ")),
                named("no padding", text -> text.replace("=", "")),
                named("text around", text -> text.replace("-----BEGIN", "subject=CN: Zürich\n-----BEGIN") + "Bye"),
                named("a malformed marker before", text -> "-----BEGIN here\n" + text),
                named("a broken block of another kind", text -> "-----BEGIN EC PARAMETERS-----\n?\n" + text));
    }

    @ParameterizedTest
    @MethodSource("spellings")
    void everyBlockOfAMixedFileIsFound(UnaryOperator<String> spelling) throws IOException {
        Path file = file(spelling.apply(
                Pem.of(own.certificate()) + Pem.of(list) + Pem.of(own.key()) + Pem.of(authority) + Pem.of(list)));

        assertThat(Pem.certificates(file)).containsExactly(own.certificate(), authority);
        assertThat(Pem.revocationLists(file)).containsExactly(list, list);
        assertThat(Pem.key(file).getEncoded()).isEqualTo(own.key().getEncoded());
    }

    @Test
    void aBlockThatIsCutShortIsNotSkippedWhereverItStands() throws IOException {
        String whole = Pem.of(list);
        String cut = whole.substring(0, 100);
        for (String content : List.of(cut, whole + cut, cut + whole, whole + cut + "\n" + whole)) {
            Path file = file(content);
            assertThatThrownBy(() -> Pem.revocationLists(file)).hasMessage("cannot read " + file + ": it is cut short");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "-----END X509 CRL-----BEGIN X509 CRL-----",
                "-----END X509 CRL--BEGIN X509 CRL-----",
                "-----END X509 CRL-----\n----BEGIN X509 CRL-----",
                "-----END X509 CRL-----\n-----BEGIN X509CRL-----",
                "-----END X509 CRL-----",
                ""
            })
    void aBlockIsNotLostWithItsMarkers(String between) throws Exception {
        // Padding would end the first block by itself, so both are encoded as one run where the markers are gone.
        byte[] der = list.getEncoded();
        String one = Base64.getEncoder().encodeToString(der);
        String body = between.isEmpty()
                ? Base64.getEncoder()
                        .encodeToString(ByteBuffer.allocate(2 * der.length)
                                .put(der)
                                .put(der)
                                .array())
                : one + "\n" + between + "\n" + one;
        Path file = file("-----BEGIN X509 CRL-----\n" + body + "\n-----END X509 CRL-----\n");

        assertThatThrownBy(() -> Pem.revocationLists(file))
                .hasMessageStartingWith("cannot read " + file)
                .hasMessageMatching(".* is (damaged|cut short)");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "A", "AAAA", "AA==AA==", "MIIB"})
    void aDamagedBlockIsNamedByItsPlace(String body) throws IOException {
        String damaged = "-----BEGIN %1$s-----\n" + body + "\n-----END %1$s-----\n";
        Path file = file(Pem.of(authority)
                + damaged.formatted("CERTIFICATE")
                + damaged.formatted("X509 CRL")
                + damaged.formatted("PRIVATE KEY"));

        assertThatThrownBy(() -> Pem.certificates(file))
                .hasMessage("cannot read " + file + ": its CERTIFICATE number 2 is damaged");
        assertThatThrownBy(() -> Pem.revocationLists(file))
                .hasMessage("cannot read " + file + ": its X509 CRL number 1 is damaged");
        assertThatThrownBy(() -> Pem.key(file))
                .hasMessageStartingWith("cannot read " + file + ": its PRIVATE KEY number 1 is damaged");
    }

    @Test
    void aKeyOfAnotherAlgorithmIsRefusedInPlainWords() throws Exception {
        Path file = file(
                Pem.of(KeyPairGenerator.getInstance("Ed25519").generateKeyPair().getPrivate()));

        assertThatThrownBy(() -> Pem.key(file))
                .hasMessage("cannot read " + file + ": its PRIVATE KEY number 1 is damaged, or is not an ECDSA key");
    }

    @Test
    void aFileWithoutTheWantedKindSaysWhatItLacks() throws IOException {
        Path file = file(Pem.of(authority));

        assertThatThrownBy(() -> Pem.key(file)).hasMessage("cannot read " + file + ": it holds no PRIVATE KEY");
    }

    @Test
    void aHugeFileIsRefused() throws IOException {
        Path file = file(Pem.of(authority) + " ".repeat(4 << 20));

        assertThatThrownBy(() -> Pem.certificates(file))
                .hasMessage("cannot read " + file + ": it is larger than 4 MiB");
    }
}
