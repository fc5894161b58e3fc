package ifcp.server.operation;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.Printed;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code ifcp swanctl --for} writes for a machine that runs only the iSNS server. */
class TunnelFilesTest {
    @TempDir
    Path directory;

    private Path gateway(int number, String peers) throws IOException {
        Files.writeString(directory.resolve("key"), "a key of more than twenty characters");
        return Files.writeString(directory.resolve(number + ".yaml"), """
                {name: gw%1$d, wwn: 1000525400fe000%1$d, portal: 10.9.0.%1$d, isns: {servers: 10.9.0.3}, ports: [{fcoe: eth1}],
                 security: {mode: ipsec, ipsec: {keyFile: key, peers: [%2$s]}}}
                """.formatted(number, peers));
    }

    private String write(Path one, Path other) throws Exception {
        return Printed.byIfcp("swanctl %s %s --for 10.9.0.3 --dir %s".formatted(one, other, directory));
    }

    @Test
    void itGetsATunnelToEachGatewayWithThatTunnelsOwnKeyExchange() throws Exception {
        assertThat(write(gateway(1, "{address: 10.9.0.3, ike: v1}, {address: 10.9.0.2, ike: v1}"), gateway(2, "")))
                .startsWith("0 ");

        assertThat(directory.resolve("conf.d/ifcp-10_9_0_3.conf"))
                .content()
                .containsPattern("to-10_9_0_1 \\{\\s*version = 1")
                .containsPattern("to-10_9_0_2 \\{\\s*version = 2");
    }

    @Test
    void filesThatDoNotFitTogetherAreRefused() throws Exception {
        Path one = gateway(1, "{address: 10.9.0.3, via: 192.0.2.3}");
        Path other = gateway(2, "");

        assertThat(write(one, other)).startsWith("2 --for: ").contains("the same via");
        assertThat(Printed.byIfcp("swanctl %s %s --dir %s".formatted(one, other, directory)))
                .startsWith("2 ")
                .contains("Only --for takes several");
    }
}
