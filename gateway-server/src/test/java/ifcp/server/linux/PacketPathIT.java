package ifcp.server.linux;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.Lab;
import ifcp.server.fixture.Programs;
import ifcp.testing.Outside;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two gateway processes between packet sockets, with the load generator, which fails on any lost or altered frame. */
class PacketPathIT {
    private Lab lab;
    private Path directory;
    private String load;

    @BeforeEach
    void start(@TempDir Path temporary) throws Exception {
        directory = temporary;
        load = directory.resolve("fcoe-load").toString();
        assertThat(Outside.run(Outside.program("cc"), "-O2", "-Wall", "-Werror", "-o", load, "lab/fcoe-load.c"))
                .isEqualTo(new Outside.Run(0, ""));
        lab = new Lab(directory);
        lab.startServices();
        for (int site = 1; site <= 2; site++) {
            lab.ip("link add fc%1$d mtu 2500 up type veth peer name load%1$d mtu 2500".formatted(site));
            lab.ip("link set load" + site + " up");
            lab.startGateway(site, Lab.OWN_SERVICES + "ports: [{fcoe: fc" + site + "}]");
        }
    }

    @AfterEach
    void stop() throws InterruptedException {
        if (lab != null) lab.close();
    }

    private void assertCarries(String seconds, String window, String ports) throws Exception {
        Outside.Run run = lab.run(load, "fcoe", "load1", "load2", seconds, window, ports, ports, "7");
        assertThat(run.status()).as(run.output() + lab.programs.allLogs()).isZero();
    }

    /** Another process's clock cannot be injected, so it stays frozen for real seconds. */
    private void floodWhileFrozen(String gateway, String seconds) throws Exception {
        Process flood = lab.start("flood", load, "flood", "load1", "load2", "10000");
        lab.programs.awaitLog("flood", "open");
        lab.programs.signal(gateway, "STOP");
        try {
            flood.getOutputStream().close();
            assertThat(flood.waitFor()).isZero();
            Outside.run("sleep", seconds);
        } finally {
            lab.programs.signal(gateway, "CONT");
        }
    }

    private String status() throws Exception {
        return lab.run(Programs.IFCP, "status", "--admin", "127.0.0.1:8421", "--data", directory.toString())
                .output();
    }

    @Test
    void sessionsLoseNothingUnderFullLoadNorAfterItNorTowardASlowLink() throws Exception {
        Lab.requireOfKernel("the tbf queue discipline", "tc qdisc add dev lo root tbf rate 50mbit burst 16k limit 64k");
        assertCarries("4", "512", "5");
        assertCarries("0.5", "1", "1");

        assertThat(lab.run(
                                Outside.program("tc"),
                                "qdisc",
                                "add",
                                "dev",
                                "fc2",
                                "root",
                                "tbf",
                                "rate",
                                "50mbit",
                                "burst",
                                "16k",
                                "limit",
                                "64k")
                        .status())
                .isZero();
        assertCarries("2", "1023", "1");
        assertThat(lab.programs.allLogs()).doesNotContain("ERROR");
    }

    @Test
    void aSlowNetworkCausesPauseFramesThatTsharkDecodes() throws Exception {
        Lab.requireCapture();
        String tshark = Outside.program("tshark");
        lab.start(
                "pauses",
                Outside.program("tcpdump"),
                "-Z",
                "root",
                "-c",
                "1",
                "-i",
                "load1",
                "-w",
                "pause.pcap",
                "ether proto 0x8808");
        lab.programs.awaitLog("pauses", "listening");
        floodWhileFrozen("gw2", "1");

        lab.programs.awaitLog("pauses", "1 packet captured");
        assertThat(Outside.run(
                                tshark,
                                "-r",
                                directory.resolve("pause.pcap").toString(),
                                "-T",
                                "fields",
                                "-e",
                                "macc.cbfc.enbv",
                                "-e",
                                "macc.cbfc.pause_time.c3",
                                "-e",
                                "_ws.expert")
                        .output())
                .contains("0x0009\t65535\t\n");
    }

    @Test
    void whatAFrozenGatewaysRingHeldIsNotSentLateAndWhatItCouldNotHoldIsCounted() throws Exception {
        floodWhileFrozen("gw1", "5.5");

        Outside.await("both are counted", () -> status().matches("(?s).*expired \\d{4}.*receive_ring_full \\d{4}.*"));
        assertThat(status()).containsPattern("; \\d+ bytes sent|; [\\d.]+ KiB sent");
    }
}
