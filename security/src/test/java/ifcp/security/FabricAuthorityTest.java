package ifcp.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FabricAuthorityTest {
    private static final PeerIdentity.Certified GATEWAY = new PeerIdentity.Certified(
            Optional.of(Wwn.parse("1000525400fe0001")), true, Set.of(Wwn.parse("2000525400fc0011")));

    @TempDir
    Path directory;

    private FabricAuthority authority;
    private Path machine;

    @BeforeEach
    void issue() throws IOException {
        authority = FabricAuthority.create(directory.resolve("ca"), InstantSource.system());
        machine = directory.resolve("machine");
        authority
                .issue(GATEWAY, List.of("GW.example", "2001:db8::1"), Duration.ofDays(9))
                .write(machine);
    }

    private String verifyByOpenssl() throws Exception {
        return Outside.run(
                        Outside.program("openssl"),
                        "verify",
                        "-x509_strict",
                        "-crl_check",
                        "-CAfile",
                        machine + "/ca.pem",
                        "-CRLfile",
                        directory + "/ca/crl.pem",
                        machine + "/cert.pem")
                .output();
    }

    @Test
    void opensslAcceptsTheCertificateUntilItIsRevoked() throws Exception {
        assertThat(verifyByOpenssl()).endsWith("OK\n");
        assertThat(Outside.run("openssl", "x509", "-noout", "-ext", "subjectAltName", "-in", machine + "/cert.pem")
                        .output())
                .contains(
                        "DNS:1000525400fe0001.gateway.ifcp.invalid, DNS:isns.ifcp.invalid, DNS:2000525400fc0011.port.ifcp.invalid,"
                                + " DNS:gw.example, IP Address:2001:DB8:0:0:0:0:0:1");

        authority.revoke(authority.issued());

        assertThat(verifyByOpenssl()).contains("certificate revoked");
        assertThat(authority.issued())
                .singleElement()
                .matches(issued -> issued.revoked() && issued.identity().equals(GATEWAY));
    }

    @Test
    void keysAreTheirOwnersAlone() throws IOException {
        for (Path key : List.of(machine.resolve("key.pem"), directory.resolve("ca/ca.key")))
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(key)))
                    .isEqualTo("rw-------");
    }

    @Test
    void anAuthorityIsNeverReplaced() {
        assertThatThrownBy(() -> FabricAuthority.create(directory.resolve("ca"), InstantSource.system()))
                .hasMessageContaining("already holds an authority");
    }

    @ParameterizedTest
    @ValueSource(strings = {"isns.ifcp.invalid", "1000525400fe0002.Gateway.IFCP.invalid", "a b", "10.0.0.256", ""})
    void aHostNameCannotGrantAnIdentity(String host) {
        assertThatThrownBy(() -> FabricAuthority.host(host)).isInstanceOf(IllegalArgumentException.class);
    }

    @ParameterizedTest
    @CsvSource({"key.pem, it does not belong to key.pem", "crl.pem, has no list that is signed by"})
    void aFileOfAnotherMachineOrFabricIsNamed(String file, String message) throws IOException {
        Path foreign = directory.resolve("foreign");
        FabricAuthority.create(directory.resolve("ca2"), InstantSource.system())
                .issue(GATEWAY, List.of(), Duration.ofDays(1))
                .write(foreign);
        Files.copy(foreign.resolve(file), machine.resolve(file), StandardCopyOption.REPLACE_EXISTING);

        assertThatThrownBy(() -> Credentials.load(machine)).hasMessageContaining(message);
    }

    @Test
    void anAuthorityWithAnothersKeySignsNothing() throws IOException {
        Files.copy(machine.resolve("key.pem"), directory.resolve("ca/ca.key"), StandardCopyOption.REPLACE_EXISTING);

        assertThatThrownBy(() -> FabricAuthority.open(directory.resolve("ca"), InstantSource.system()))
                .hasMessageContaining("ca.key is another authority's. Restore");
    }

    @Test
    void aCertificateOfAnotherAlgorithmIsRefusedInPlainWords() throws Exception {
        Outside.run(
                Outside.program("openssl"),
                "req",
                "-x509",
                "-newkey",
                "ed25519",
                "-nodes",
                "-subj",
                "/CN=a",
                "-keyout",
                directory + "/other.key",
                "-out",
                machine + "/cert.pem");

        assertThatThrownBy(() -> Credentials.load(machine)).hasMessageEndingWith("it does not belong to key.pem");
    }

    @Test
    void aRevocationListThatIsCutShortOrMissingIsNotTakenForAnEmptyOne() throws IOException {
        Path list = machine.resolve("crl.pem");
        Files.writeString(list, Files.readString(list).substring(0, 100), StandardOpenOption.APPEND);
        assertThatThrownBy(() -> Credentials.load(machine)).hasMessageEndingWith("crl.pem: it is cut short");

        Files.delete(list);
        assertThatThrownBy(() -> Credentials.load(machine)).hasMessageEndingWith("crl.pem: no such file or directory");
    }
}
