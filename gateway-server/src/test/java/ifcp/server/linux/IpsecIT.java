package ifcp.server.linux;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.Lab;
import ifcp.server.fixture.Printed;
import ifcp.server.fixture.StrongSwan;
import ifcp.server.fixture.TwoLabs;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two strongSwans with what {@code ifcp swanctl} writes, and a TCP connection through their tunnel in place of gateways. */
class IpsecIT {
    private static final Pattern IKE_SA = Pattern.compile("(?m)^ifcp-\\S+: #(\\d+), ESTABLISHED");

    private static final String ECHO = """
            import socket
            s = socket.socket()
            s.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b'ipsec0')
            s.bind(('10.9.0.2', 7))
            s.listen()
            s.settimeout(120)
            print('listening', flush=True)
            c = s.accept()[0]
            while data := c.recv(99): c.sendall(data)
            """;

    /** It ends if its one connection breaks, or stalls for as long as a session could not bear. */
    private static final String SENDER = """
            import socket, time
            s = socket.socket()
            s.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b'ipsec0')
            s.bind(('10.9.0.1', 0))
            s.settimeout(5)
            s.connect(('10.9.0.2', 7))
            for number in range(6000):
                s.sendall(b'%d' % number)
                assert s.recv(99) == b'%d' % number
                print('echoed', number, flush=True)
                time.sleep(.02)
            """;

    private TwoLabs sites;
    private List<Lab> both;
    private Path authority;

    @BeforeEach
    void start(@TempDir Path directory) throws Exception {
        StrongSwan.require();
        Outside.program("python3");
        sites = new TwoLabs(directory);
        both = List.of(sites.near, sites.far);
        sites.link("wan", "192.0.2");
        authority = directory.resolve("ca");
        ifcp("pki init " + authority);
        Files.writeString(directory.resolve("psk"), "a key of twenty letters or more");
        for (Lab site : both) {
            int own = sites.numberOf(site);
            site.ip("address add 10.9.0." + own + "/32 dev lo");
            ifcp("pki issue %s --wwn 1000525400fe000%d --host 10.9.0.%2$d -o %s/pki"
                    .formatted(authority, own, site.directory));
            StrongSwan.launch(site);
        }
    }

    @AfterEach
    void stop() throws InterruptedException {
        if (sites != null) sites.close();
    }

    private static String ifcp(String words) throws Exception {
        String printed = Printed.byIfcp(words);
        assertThat(printed).startsWith("0 ");
        return printed;
    }

    private String configure(Lab site, String peerSettings) throws Exception {
        int own = sites.numberOf(site);
        Path config = sites.config(site, """
                portal: 10.9.0.%1$d
                isns: {servers: 127.0.0.1}
                security:
                  mode: ipsec
                  ipsec: {via: 192.0.2.%1$d, peers: [{address: 10.9.0.%2$d, via: 192.0.2.%2$d, %3$s}]}
                """.formatted(own, 3 - own, peerSettings));
        String printed = ifcp("swanctl " + config + " --dir " + site.directory.resolve("swanctl"));
        if (site == sites.near) hurry(site.directory.resolve("swanctl/conf.d/ifcp-10_9_0_1.conf"));
        StrongSwan.swanctl(site, "--reload-settings");
        StrongSwan.swanctl(site, "--load-all");
        return printed;
    }

    /** The shortest time that the setting allows is too long for a test. */
    private static void hurry(Path file) throws IOException {
        Files.writeString(
                file,
                Files.readString(file)
                        .replace("reauth_time = 25920s", "reauth_time = 3s")
                        .replace("over_time = 2880s", "over_time = 5s\nrand_time = 0s"));
    }

    private static String associations(Lab site) throws Exception {
        return StrongSwan.swanctl(site, "--list-sas");
    }

    private List<Integer> ikeAssociations() throws Exception {
        return IKE_SA.matcher(associations(sites.near))
                .results()
                .map(found -> Integer.valueOf(found.group(1)))
                .toList();
    }

    private void startTraffic() throws Exception {
        for (Lab site : both)
            Outside.await("the tunnel is up", () -> associations(site).contains("INSTALLED"));
        sites.far.start("echo", "python3", "-c", ECHO);
        sites.far.programs.awaitLog("echo", "listening");
        sites.near.start("sender", "python3", "-c", SENDER);
        awaitEchoes();
    }

    private void awaitEchoes() throws Exception {
        sites.near.programs.awaitLog(
                "sender", "echoed " + (sites.near.programs.log("sender").lines().count() + 5) + "\n");
    }

    private void awaitReauthentication() throws Exception {
        int latest = ikeAssociations().stream().max(Integer::compare).orElseThrow();
        Outside.await("every IKE association is replaced, and only one is left", () -> {
            List<Integer> now = ikeAssociations();
            return now.size() == 1 && now.getFirst() > latest;
        });
        awaitEchoes();
    }

    @Test
    void aConnectionOutlastsReauthenticationsUntilThePeerIsRevoked() throws Exception {
        for (Lab site : both) configure(site, "");
        startTraffic();
        assertThat(associations(sites.near)).contains("IKEv2");
        awaitReauthentication();
        assertThat(sites.near.programs.log("charon"))
                .as("the new tunnel comes before the old one goes")
                .containsSubsequence("reauthenticating IKE_SA", "established with SPIs", "deleting IKE_SA")
                .doesNotContainPattern("reauthenticating IKE_SA.*\n.*deleting IKE_SA");

        ifcp("pki revoke " + authority + " 1000525400fe0002");
        Files.copy(
                authority.resolve("crl.pem"),
                sites.near.directory.resolve("pki/crl.pem"),
                StandardCopyOption.REPLACE_EXISTING);
        assertThat(configure(sites.near, "")).contains("A revoked peer is shut out within 28800s");

        sites.near.programs.awaitLog("charon", "certificate was revoked");
        Outside.await("the tunnel is gone", () -> !associations(sites.near).contains("INSTALLED"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"ike: v1, keyFile: ../psk", "ike: v1"})
    void mainModeCarriesTrafficWithAesCbcAndHmacSha1(String settings) throws Exception {
        for (Lab site : both) configure(site, settings);
        startTraffic();

        assertThat(associations(sites.near))
                .contains("IKEv1", "AES_CBC-128/HMAC_SHA1_96/PRF_HMAC_SHA1/MODP_2048")
                .containsPattern("TUNNEL.*ESP:AES_CBC-128/HMAC_SHA1_96/MODP_2048");
        assertThat(sites.logs()).contains("initiating Main Mode").doesNotContain("Aggressive");
        awaitReauthentication();
    }

    @Test
    void ikeV1IsRefusedUnlessItIsChosen() throws Exception {
        configure(sites.near, "keyFile: ../psk");
        configure(sites.far, "ike: v1, keyFile: ../psk");

        sites.far.programs.awaitLog("charon", "received NO_PROPOSAL_CHOSEN");
        assertThat(ikeAssociations()).isEmpty();
    }

    @Test
    void aPeerThatIsNoLongerListedLosesItsTunnelAtOnce() throws Exception {
        for (Lab site : both) configure(site, "");
        Outside.await("the tunnel is up", () -> associations(sites.near).contains("INSTALLED"));
        Path config = sites.near.directory.resolve("gateway.yaml");
        Files.writeString(config, Files.readString(config).replace(".2, ", ".3, "));

        ifcp("swanctl " + config + " --dir " + sites.near.directory.resolve("swanctl"));
        StrongSwan.swanctl(sites.near, "--load-all");

        Outside.await("the tunnel is gone", () -> !associations(sites.near).contains("INSTALLED"));
    }
}
