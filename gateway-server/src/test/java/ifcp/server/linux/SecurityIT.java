package ifcp.server.linux;

import static ifcp.testing.Hex.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import ifcp.server.fixture.Lab;
import ifcp.server.fixture.Programs;
import ifcp.server.fixture.StrongSwan;
import ifcp.server.fixture.TwoLabs;
import ifcp.testing.Outside;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Linux's FC stack through TLS and through strongSwan, with all that crosses the link captured. */
class SecurityIT {
    private TwoLabs sites;
    private Path authority;

    @BeforeEach
    void start(@TempDir Path directory) throws Exception {
        Lab.requireCapture();
        sites = new TwoLabs(directory);
        sites.link("wan", "192.0.2");
        authority = directory.resolve("ca");
        sites.near.succeed(Programs.IFCP, "pki", "init", authority.toString());
        sites.near.start(
                "tcpdump",
                Outside.program("tcpdump"),
                "-Z",
                "root",
                "-B",
                "65536",
                "-U",
                "-i",
                "wan",
                "-w",
                "wan.pcap");
        sites.near.programs.awaitLog("tcpdump", "listening");
    }

    @AfterEach
    void stop() throws InterruptedException {
        if (sites != null) sites.close();
    }

    private void issue(Lab site, String options) throws Exception {
        site.succeed("%s pki issue %s --wwn 1000525400fe000%d -o %s/pki %s"
                .formatted(Programs.IFCP, authority, sites.numberOf(site), site.directory, options)
                .split(" ", -1));
    }

    /** Neither the data nor a port's name, which iSNS and every login carry. */
    private void assertNothingCrossedInClear(int leastBytes) throws Exception {
        sites.near.programs.stop("tcpdump");
        String captured = Files.readString(sites.near.directory.resolve("wan.pcap"), StandardCharsets.ISO_8859_1);
        assertThat(captured.length()).isGreaterThan(leastBytes);
        assertThat(Stream.of(TwoLabs.MARK, new String(bytes(TwoLabs.DISK), StandardCharsets.ISO_8859_1))
                        .filter(captured::contains))
                .isEmpty();
    }

    @Test
    void tlsCarriesAHostsWritesThroughARenewalUntilThePeerIsRevoked() throws Exception {
        Stream.of("openssl", "timeout").forEach(Outside::program);
        Lab.requireGuests();
        issue(sites.near, "--isns --host 192.0.2.1");
        issue(sites.far, "--port " + TwoLabs.DISK);
        sites.config(
                sites.near,
                "portal: 192.0.2.1\nsecurity: {mode: tls}\nadmin: {listen: 0.0.0.0}\nisns: {serve: {listen: 192.0.2.1, openZoning: true}}");
        sites.config(sites.far, "portal: 192.0.2.2\nsecurity: {mode: tls}\nisns: {servers: 192.0.2.1}");
        sites.startGateway(sites.near);
        sites.startGateway(sites.far);
        sites.startWriting();

        issue(sites.far, "--days 20");
        assertThat(sites.ifcp(sites.far, "reload").output()).contains("certificates");
        sites.awaitWrites();
        sites.assertAllWasWritten();

        assertThat(sites.logs())
                .contains("The certificate ends at")
                .doesNotContain("ERROR", "not protected", "connection was lost");
        assertNothingCrossedInClear(2 << 20);
        String remoteStatus = Programs.IFCP + " status --data " + sites.near.directory + " --admin ";
        assertThat(sites.far
                        .run((remoteStatus + "https://192.0.2.1").split(" ", -1))
                        .output())
                .contains("security tls");
        assertThat(sites.far
                        .run((remoteStatus + "http://192.0.2.1").split(" ", -1))
                        .output())
                .contains("takes only HTTPS");
        assertThat(sites.far
                        .run(
                                "timeout",
                                "20",
                                Outside.program("openssl"),
                                "s_client",
                                "-ign_eof",
                                "-connect",
                                "192.0.2.1:3420")
                        .output())
                .contains("TLSv1.3", "certificate required");

        sites.near.succeed(Programs.IFCP, "pki", "revoke", authority.toString(), "1000525400fe0002");
        Files.copy(
                authority.resolve("crl.pem"),
                sites.near.directory.resolve("pki/crl.pem"),
                StandardCopyOption.REPLACE_EXISTING);
        sites.near.programs.signal("gateway", "HUP");
        sites.near.programs.awaitLog("gateway", "TLS: the certificate of gateway 10:00:52:54:00:fe:00:02 is revoked");
        Outside.await(
                "the far gateway is shut out",
                () -> sites.ifcp(sites.far, "status").status() == 3);
    }

    private void configureIpsec(String proof) throws Exception {
        for (Lab site : List.of(sites.near, sites.far)) {
            int own = sites.numberOf(site);
            site.ip("address add 10.9.0." + own + "/32 dev lo");
            // Without the tunnel this route would carry everything in clear.
            site.ip("route add 10.9.0.0/24 via 192.0.2." + (3 - own));
            Path config = sites.config(site, """
                    portal: 10.9.0.%1$d
                    isns: %3$s
                    security:
                      mode: ipsec
                      ipsec: {via: 192.0.2.%1$d, rekey: 10s, socket: charon.vici, peers: [{address: 10.9.0.%2$d, via: 192.0.2.%2$d%4$s}]}
                    """.formatted(
                            own,
                            3 - own,
                            own == 1 ? "{serve: {listen: 10.9.0.1, openZoning: true}}" : "{servers: 10.9.0.1}",
                            proof));
            site.succeed(
                    Programs.IFCP,
                    "swanctl",
                    config.toString(),
                    "--dir",
                    site.directory.resolve("swanctl").toString());
            StrongSwan.start(site);
        }
        sites.startGateway(sites.near);
        sites.startGateway(sites.far);
    }

    private JsonNode association() throws Exception {
        return new ObjectMapper()
                .readTree(sites.ifcp(sites.near, "security --json").output())
                .at("/associations/0");
    }

    @Test
    void strongSwanCarriesAHostsWritesThroughARekeyingAndFailsClosed() throws Exception {
        StrongSwan.require();
        Lab.requireGuests();
        Path key = Files.writeString(sites.directory.resolve("psk"), "a key with \"quotes\" } and a # sign\r\n");
        configureIpsec(", keyFile: " + key);
        sites.startWriting();

        long first = association().path("id").asLong();
        Outside.await("a rekeying", () -> association().path("id").asLong() > first);
        assertThat(association().path("cipher").asText()).isEqualTo("AES_GCM_16/256/ECP_384");
        sites.awaitWrites();

        for (Lab site : List.of(sites.near, sites.far)) site.programs.stop("charon");
        sites.near.programs.awaitLog(
                "gateway", "could not be opened: cannot connect: the IPsec interface ipsec0 is not there");
        assertThat(sites.ifcp(sites.near, "security"))
                .matches(run -> run.status() == 3 && run.output().contains("unknown"));
        for (String port : List.of("3420", "3205"))
            assertThat(sites.far
                            .run("bash", "-c", "echo >/dev/tcp/10.9.0.1/" + port)
                            .output())
                    .contains("Connection refused");
        for (Lab site : List.of(sites.near, sites.far)) StrongSwan.start(site);
        sites.awaitWrites();
        assertThat(sites.far.run("bash", "-c", "echo >/dev/tcp/192.0.2.1/3420").output())
                .contains("Connection refused");

        sites.assertAllWasWritten();
        assertNothingCrossedInClear(4 << 20);
        assertThat(sites.near.decode("tcp.len > 0", "frame.number")).doesNotContainPattern("(?m)^\\d");
        assertThat(sites.logs()).doesNotContain("ERROR");
    }

    @Test
    void strongSwanTakesTheFabricsCertificates() throws Exception {
        StrongSwan.require();
        issue(sites.near, "--host 10.9.0.1");
        issue(sites.far, "--host 10.9.0.2");

        configureIpsec("");

        assertThat(sites.ifcp(sites.far, "security"))
                .matches(run -> run.status() == 0 && run.output().matches("(?s).*10.9.0.1 +up .*"));
        assertThat(sites.ifcp(sites.near, "fabric gateways --admin 127.0.0.1:8420")
                        .output())
                .contains("10.9.0.2:3420");
    }
}
