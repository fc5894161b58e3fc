package ifcp.server.linux;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.Lab;
import ifcp.server.fixture.Programs;
import ifcp.server.fixture.TwoLabs;
import ifcp.testing.Outside;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class FaultsIT {
    @Test
    @Timeout(600)
    void aLinuxHostWritesThroughKilledGatewaysACutLinkAKilledNameServerAndAFailover(@TempDir Path directory)
            throws Exception {
        TwoLabs.requireCuts();
        Lab.requireGuests();
        try (TwoLabs sites = new TwoLabs(directory)) {
            sites.link("wan", "192.0.2");
            startNameServer(sites);
            sites.near.admin("zone add db " + TwoLabs.HOST + " " + TwoLabs.DISK);
            for (Lab site : List.of(sites.near, sites.far)) {
                sites.config(
                        site,
                        "portal: 192.0.2." + sites.numberOf(site)
                                + "\nsecurity: {mode: none}\nisns: {servers: 192.0.2.1}");
                sites.startGateway(site);
            }
            assertThat(sites.logs())
                    .contains(
                            "The portal at 192.0.2.2:3420 is not protected",
                            "The iSNS server at 192.0.2.1:3205 is not protected");
            sites.startWriting();

            for (Lab site : List.of(sites.far, sites.near)) {
                site.programs.kill("gateway");
                sites.startGateway(site);
                sites.awaitWrites();
            }
            sites.cut("wan");
            // The fault's length, on the clocks of other processes.
            Thread.sleep(10_000);
            sites.mend();
            sites.awaitWrites();
            sites.near.programs.kill("isns");
            sites.far.programs.awaitLog("gateway", "cannot be used");
            sites.awaitWrites();
            startNameServer(sites);
            Outside.await(
                    "the far gateway is healthy",
                    () -> sites.ifcp(sites.far, "status").status() == 0);
            sites.awaitWrites();

            new Failovers(sites).strikeLeaders(Integer.getInteger("ifcp.failovers", 1));

            sites.assertAllWasWritten();
            assertThat(sites.logs()).doesNotContain("ERROR");
        }
    }

    /** Linux's target deadlocks if a login ends in the middle of a write. */
    @Test
    @Timeout(600)
    void aLinuxTargetSurvivesOrderlyEndsInTheMiddleOfLargeWrites(@TempDir Path directory) throws Exception {
        Lab.requireGuests();
        try (TwoLabs sites = new TwoLabs(directory)) {
            sites.link("wan", "192.0.2");
            startNameServer(sites);
            sites.near.admin("zone add db " + TwoLabs.HOST + " " + TwoLabs.DISK);
            for (Lab site : List.of(sites.near, sites.far)) {
                sites.config(site, """
                        portal: 192.0.2.%d
                        security: {mode: none}
                        isns: {servers: 192.0.2.1}
                        sessions: {drainTime: 10s}
                        wan: {rateLimit: 60Mbit/s}
                        """.formatted(sites.numberOf(site)));
                sites.startGateway(site);
            }
            sites.startWriting(TwoLabs.LARGE_WRITER);

            assertThat(sites.near.programs.stop("gateway")).isZero();
            sites.startGateway(sites.near);
            sites.awaitWrites();

            for (String change : List.of("disable", "enable"))
                assertThat(sites.ifcp(sites.far, "ports " + change + " 1").status())
                        .isZero();
            sites.awaitWrites();

            sites.assertAllWasWritten();
            assertThat(sites.logs()).doesNotContain("ERROR", "has not answered the port login");
        }
    }

    private static void startNameServer(TwoLabs sites) throws Exception {
        sites.near.start(
                "isns", Programs.IFCP, "isns-server", "--listen", "192.0.2.1", "--data", "isns", "--security", "none");
        sites.near.programs.awaitLog("isns", "listens");
    }
}
