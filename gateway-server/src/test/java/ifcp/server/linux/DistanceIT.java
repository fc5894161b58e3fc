package ifcp.server.linux;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import ifcp.server.fixture.Lab;
import ifcp.server.fixture.TwoLabs;
import ifcp.testing.Outside;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The features for long links on the kernel's sockets, between Linux's FC stacks. */
class DistanceIT {
    private static final String WAN =
            "\nsecurity: {mode: none}\nwan: {writeAcceleration: true, compression: lz4, multipath: true, dscp: 46, congestionControl: reno}";

    private TwoLabs sites;

    @BeforeEach
    void start(@TempDir Path directory) throws Exception {
        Lab.requireOfKernel("Multipath TCP", "ip mptcp limits set subflows 4");
        sites = new TwoLabs(directory);
        sites.link("first", "192.0.2");
        sites.config(sites.near, "portal: 192.0.2.1\nisns: {serve: {listen: 192.0.2.1, openZoning: true}}" + WAN);
        sites.config(sites.far, "portal: 192.0.2.2\nisns: {servers: 192.0.2.1}" + WAN);
    }

    @AfterEach
    void stop() throws InterruptedException {
        if (sites != null) sites.close();
    }

    private JsonNode sessions() throws Exception {
        return new ObjectMapper()
                .readTree(sites.ifcp(sites.near, "sessions --json").output());
    }

    @Test
    void acceleratedCompressedWritesGoOnWhileEitherPathIsCut() throws Exception {
        TwoLabs.requireCuts();
        Outside.program("ss");
        Lab.requireGuests();
        sites.link("second", "198.51.100");
        for (Lab site : List.of(sites.near, sites.far)) {
            site.ip("mptcp limits set subflows 4 add_addr_accepted 4");
            site.ip("mptcp endpoint add 198.51.100.%d port 3421 signal".formatted(sites.numberOf(site)));
            sites.startGateway(site);
        }
        sites.startWriting();
        assertThat(sites.near.succeed(
                        Outside.program("ss"),
                        "--tcp",
                        "--info",
                        "--tos",
                        "dst",
                        "192.0.2.2",
                        "( sport 3420 or dport 3420 )"))
                .contains("tos:0xb8", " reno ");

        for (String path : List.of("first", "second")) {
            sites.cut(path);
            sites.awaitWrites();
            assertThat(sites.ifcp(sites.far, "descriptors refresh " + TwoLabs.HOST)
                            .status())
                    .isZero();
            sites.mend();
            sites.awaitWrites();
        }

        assertThat(sessions())
                .singleElement()
                .satisfies(session -> assertThat(session.toString())
                        .contains(
                                "\"id\":1,\"state\":\"open\"",
                                "\"accelerated\":true",
                                "\"compressed\":true",
                                "\"discards\":{}"));
        sites.assertAllWasWritten();
        assertThat(sites.logs()).doesNotContain("ERROR", "goes without", "connection was lost");
    }

    @Test
    void withoutMultipathInTheKernelItSaysSoAndUsesTcp() throws Exception {
        Lab.requireOfKernel("a writable /proc/sys", "sh -c 'echo 0 >/proc/sys/net/mptcp/enabled'");
        sites.far.succeed("sh", "-c", "echo 0 >/proc/sys/net/mptcp/enabled");

        sites.startGateway(sites.near);
        sites.startGateway(sites.far);

        assertThat(sites.far.programs.log("gateway")).contains("plain TCP on one path", "net.mptcp.enabled is 0");
    }
}
