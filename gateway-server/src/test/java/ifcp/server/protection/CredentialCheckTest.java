package ifcp.server.protection;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.Printed;
import ifcp.testing.Outside;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What {@code ifcp check} says of certificates. It opens no socket. */
class CredentialCheckTest {
    private static final String OWN = "--wwn 1000525400fe0001 --isns";
    private static final String HERE = "127.0.0.1";
    private static final String ELSEWHERE = "203.0.113.77";
    private static final String REMEDY = "ifcp pki issue --wwn 10:00:52:54:00:fe:00:01 --isns -o DIR CA_DIR";

    @TempDir
    Path directory;

    @BeforeEach
    void makeAuthority() throws Exception {
        assertThat(Printed.byIfcp("pki init " + directory + "/ca")).startsWith("0 ");
    }

    private void issue(String options) throws Exception {
        assertThat(Printed.byIfcp("pki issue %s -o %2$s/data/pki %2$s/ca".formatted(options, directory)))
                .startsWith("0 ");
    }

    private String check(String portal) throws Exception {
        return Printed.byIfcp("check " + Files.writeString(directory.resolve("gateway.yaml"), """
                {name: a, wwn: 1000525400fe0001, dataDir: data, portal: %s, security: {mode: tls},
                 isns: {serve: {listen: 127.0.0.1}}, ports: [{fcoe: eth1}]}
                """.formatted(portal)));
    }

    @Test
    void goodCredentialsPassAndNothingIsWritten() throws Exception {
        issue(OWN);

        assertThat(check(HERE)).isEqualTo("0 " + directory + "/gateway.yaml is valid\n");
        assertThat(directory.resolve("data/revocations.pem")).doesNotExist();
        issue(OWN + " --days 3");
        assertThat(check(HERE)).startsWith("0 ").contains("warning: ", "The certificate ends at");
    }

    @ParameterizedTest
    @ValueSource(strings = {"cert.pem", "key.pem", "ca.pem", "crl.pem"})
    void aDamagedOrMissingFileIsAnErrorOnAnyMachine(String name) throws Exception {
        issue(OWN);
        Path file = Files.writeString(directory.resolve("data/pki/" + name), "damaged");

        assertThat(check(HERE)).startsWith("2 ").contains("security.credentials: cannot read " + file, REMEDY);
        Files.delete(file);
        assertThat(check(ELSEWHERE)).startsWith("2 ").contains(file + ": no such file");
    }

    @Test
    void aMissingDirectoryIsAnErrorOnlyOnTheMachineThatTheFileIsFor() throws Exception {
        assertThat(check(HERE)).startsWith("2 ").contains("cert.pem: no such file", REMEDY);
        assertThat(check(ELSEWHERE)).startsWith("0 ").contains("warning: ", "cert.pem: no such file");
        assertThat(Printed.byIfcp(
                        "check " + Outside.PROJECT + "/gateway-server/src/test/resources/release-1/gateway.yaml"))
                .startsWith("0 ");
    }

    @Test
    void soIsACertificateThatTheGatewayCannotUse() throws Exception {
        issue("--wwn 1000525400fe0002 --isns");
        assertThat(check(HERE)).startsWith("2 ").contains("is that of gateway 10:00:52:54:00:fe:00:02", REMEDY);
        assertThat(check(ELSEWHERE)).startsWith("0 ").contains("warning: ");

        issue("--wwn 1000525400fe0001");
        assertThat(check(HERE)).startsWith("2 ").contains("lacks the role of the iSNS server", REMEDY);

        issue(OWN);
        Printed.byIfcp("pki revoke " + directory + "/ca 1000525400fe0001");
        Files.write(directory.resolve("data/pki/crl.pem"), Files.readAllBytes(directory.resolve("ca/crl.pem")));
        assertThat(check(HERE)).startsWith("2 ").contains("is revoked", REMEDY);
    }

    @Test
    void aKeyThatOnlyRootCanReadIsAWarning() throws Exception {
        issue(OWN);
        Outside.root();
        Outside.works("the right to give a file away", "chown", "54321", directory + "/data");

        assertThat(check(HERE)).startsWith("0 ").contains("key.pem. Run: chown -R 54321");
    }
}
