package ifcp.server.linux;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.Main;
import ifcp.server.fixture.Lab;
import ifcp.server.fixture.Programs;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HeartbeatIT {
    @TempDir
    Path directory;

    /** The far end of the cable has no IPv4 address, so it cannot join the group. */
    @Test
    void aGatewayUnderTlsFindsItsServerByMulticast() throws Exception {
        Lab.requireOfKernel("veth", "ip link add one type veth peer name other");
        try (Lab lab = new Lab(directory)) {
            lab.ip("link add near up type veth peer name far");
            lab.ip("link set far up");
            lab.ip("address add 192.0.2.1/24 dev near");
            lab.ip("route add 239.0.0.0/8 dev near");
            Path data = directory.resolve("isns");
            pki("init %s/ca");
            pki("issue %1$s/ca --isns -o %1$s/isns/pki");
            pki("issue %1$s/ca --wwn 1000525400fe0001 -o %1$s/pki");
            Path config = lab.config(1, """
                    isns: {heartbeat: 239.1.2.3}
                    security: {mode: tls}
                    time: {trustHostClock: true}
                    ports: [{disk: disk.img, size: 1MiB}]
                    """);
            lab.start("gw1", Programs.IFCP, "run", config.toString());
            lab.programs.awaitLog("gw1", "has its portal");
            lab.start(
                    "isns",
                    Programs.IFCP,
                    "isns-server",
                    "--data",
                    data.toString(),
                    "--listen",
                    "192.0.2.1",
                    "--security",
                    "tls",
                    "--heartbeat",
                    "239.1.2.3");

            lab.programs.awaitLog("gw1", "Registered with");
            assertThat(lab.programs.log("gw1")).contains("Registered with the iSNS server at 192.0.2.1:3205");
        }
    }

    private void pki(String words) {
        assertThat(Main.execute(("pki " + words.formatted(directory)).split(" ", -1)))
                .isZero();
    }
}
