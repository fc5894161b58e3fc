package ifcp.server.operation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.Wwn;
import ifcp.device.RemoteDisk;
import ifcp.device.SoftwareHost;
import ifcp.server.Main;
import ifcp.server.config.ConfigReader;
import ifcp.server.fixture.Http;
import ifcp.server.process.Resources;
import ifcp.server.wiring.Reloader;
import ifcp.server.wiring.RunningGateway;
import ifcp.testing.Outside;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole gateways with TLS on loopback, set up by the commands. */
class TlsSitesTest {
    private static final String DISK = "20:00:00:00:00:00:00:09";

    @TempDir
    Path directory;

    private final Resources resources = new Resources();
    private int isns;

    @BeforeEach
    void makeAuthority() throws IOException {
        isns = Outside.freePort();
        assertThat(Main.execute("pki", "init", directory + "/ca")).isZero();
    }

    @AfterEach
    void stop() {
        resources.close();
    }

    private void issue(int site, String options) {
        assertThat(Main.execute("pki issue %1$s/ca -o %1$s/%2$d/pki %3$s"
                        .formatted(directory, site, options)
                        .split(" ", -1)))
                .isZero();
    }

    private RunningGateway start(int site) throws Exception {
        return start(site, "");
    }

    private RunningGateway start(int site, String more) throws Exception {
        Path file = Files.writeString(directory.resolve(site + ".yaml"), """
                {name: site-%1$d, wwn: 1000525400fe000%1$d, dataDir: %1$d, portal: "127.0.0.1:%2$d", admin: {listen: "127.0.0.1:%3$d"},
                 time: {trustHostClock: true}, security: {mode: TLS}, %6$s isns: %4$s, ports: [{disk: d, size: 1MiB, wwpn: "%5$s"}]}
                """.formatted(
                site,
                Outside.freePort(),
                Outside.freePort(),
                (site == 1 ? "{serve: {listen: '127.0.0.1:%d', openZoning: true}}" : "{servers: '127.0.0.1:%d'}")
                        .formatted(isns),
                site == 1 ? "2000000000000001" : DISK,
                more));
        RunningGateway gateway = new RunningGateway(ConfigReader.read(file), resources);
        new Reloader(file, gateway);
        return gateway;
    }

    private Http api(RunningGateway site) throws IOException {
        return Http.of(site.api().address().getPort(), site.gateway().config().dataDir());
    }

    @Test
    void aSessionOutlastsNewCertificatesAndBrokenOnesChangeNothing() throws Exception {
        issue(1, "--wwn 1000525400fe0001 --isns --host localhost");
        issue(2, "--wwn 1000525400fe0002");
        RunningGateway near = start(1);
        RunningGateway far = start(2);
        SoftwareHost host =
                new SoftwareHost(new Wwn(5), Wwn.parse(DISK)::equals, near.addPort("host"), near.newDeviceLoop("host"));
        resources.onClose(host::stop);
        RemoteDisk disk = host.disk().get();
        byte[] data = new byte[1 << 20];
        new SplittableRandom(1).nextBytes(data);
        disk.write(0, data).get();

        issue(2, "--wwn 1000525400fe0003");
        assertThat(api(far).send("POST", "/api/v1/reload", ""))
                .startsWith("409")
                .contains("ifcp pki issue --wwn 10:00:52:54:00:fe:00:02");
        issue(2, "--wwn 1000525400fe0002 --days 3");
        assertThat(api(far).send("POST", "/api/v1/reload", ""))
                .isEqualTo("200 {'applied':['certificates'],'needRestart':[]}");

        assertThat(disk.read(0, data.length).get()).isEqualTo(data);
        assertThat(near.gateway().sessions().opened()).isOne();
        assertThat(api(far).get("/metrics")).contains("ifcp_certificate_expiry_seconds 1.");
        assertThat(api(near)
                        .json("/api/v1/why?from=0000000000000005&to=" + DISK)
                        .path("reachable")
                        .asBoolean())
                .isTrue();
        String https = "https://%s:" + near.api().address().getPort();
        assertThat(Main.execute("security", "--data", directory + "/1", "--admin", https.formatted("localhost")))
                .isZero();
        assertThat(Main.execute("security", "--data", directory + "/1", "--admin", https.formatted("127.0.0.1")))
                .isOne();
    }

    @Test
    void anFcipLinkIsOnlyWithTheGatewayThatTheCertificateNames() throws Exception {
        int port = Outside.freePort();
        issue(1, "--wwn 1000525400fe0001 --isns");
        issue(2, "--wwn 1000525400fe0002");
        issue(3, "--wwn 1000525400fe0003");
        String dialing = "addressMode: transparent, fcip: {links: {peer: 1000525400fe000%d, connect: '127.0.0.1:%d'}},";
        RunningGateway near = start(
                1,
                "addressMode: transparent, fcip: {listen: '127.0.0.1:%d', links: {peer: 1000525400fe0002}},"
                        .formatted(port));
        start(2, dialing.formatted(1, port));
        SoftwareHost host =
                new SoftwareHost(new Wwn(5), Wwn.parse(DISK)::equals, near.addPort("host"), near.newDeviceLoop("host"));
        resources.onClose(host::stop);

        assertThat(host.disk().get().read(0, 1 << 20).get()).hasSize(1 << 20);

        assertThat(near.gateway().sessions().opened()).isZero();
        Http misled = api(start(3, dialing.formatted(2, port)));
        Outside.await("it sees who answers", () -> misled.get("/api/v1/links").contains("its certificate is that of"));
    }

    @Test
    void aGatewayDoesNotStartWithAnothersCertificateOrWithoutTheRoleThatItNeeds() {
        assertThatThrownBy(() -> start(1))
                .hasMessageContaining(
                        "cert.pem: no such file or directory. Make the directory with: ifcp pki issue --wwn");
        for (String wrong : List.of("--wwn 1000525400fe0002 --isns", "--wwn 1000525400fe0001")) {
            resources.close();
            issue(1, wrong);
            assertThatThrownBy(() -> start(1))
                    .hasMessageEndingWith("ifcp pki issue --wwn 10:00:52:54:00:fe:00:01 --isns -o DIR CA_DIR");
        }
    }

    @Test
    void aBodyThatWouldBeTooLongIsRefusedBeforeItIsSent() throws Exception {
        issue(1, "--wwn 1000525400fe0001 --isns");
        Http api = api(start(1));

        try (Socket client = new Socket(InetAddress.getLoopbackAddress(), api.port())) {
            client.getOutputStream()
                    .write(
                            "PUT /api/v1/zoning HTTP/1.1\r\nAuthorization: Bearer %s\r\nContent-Length: 99999999999\r\n\r\n"
                                    .formatted(api.token())
                                    .getBytes(UTF_8));

            assertThat(new String(client.getInputStream().readNBytes(12), UTF_8))
                    .isEqualTo("HTTP/1.1 413");
        }
        assertThat(api.get("/api/v1/security")).contains("'refusals':{'message_size':1}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"--listen 192.0.2.1", "--admin 0.0.0.0", "--security ipsec --admin 0.0.0.0"})
    void anIsnsServerBeyondLoopbackNeedsItsProtectionStated(String options) {
        assertThat(Main.execute(("isns-server --data " + directory + "/isns " + options).split(" ", -1)))
                .isEqualTo(2);
        assertThat(directory.resolve("isns")).doesNotExist();
    }
}
