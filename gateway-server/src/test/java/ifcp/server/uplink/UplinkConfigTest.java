package ifcp.server.uplink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.Wwn;
import ifcp.fabric.uplink.UplinkSettings;
import ifcp.port.fcoe.FcoeSettings;
import ifcp.server.config.ConfigReader;
import ifcp.server.config.ConfigWriter;
import ifcp.server.config.GatewayConfig;
import ifcp.server.config.GatewayConfig.Port;
import ifcp.server.config.Reload;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UplinkConfigTest {
    @TempDir
    Path directory;

    private GatewayConfig read(String more) throws Exception {
        return readWhole("name: a\nwwn: 1000525400fe0001\nportal: 127.0.0.1\nisns: {servers: 127.0.0.9}\n" + more);
    }

    private GatewayConfig readWhole(String text) throws Exception {
        return ConfigReader.read(Files.writeString(directory.resolve("gw.yaml"), text));
    }

    @Test
    void byDefaultNothingIsExportedAndTheWwpnFollowsThePortsName() throws Exception {
        Port.Fabric port = (Port.Fabric) read("ports: [{fabric: eth2}]").ports().getFirst();
        assertThat(port)
                .isEqualTo(new Port.Fabric(
                        new FcoeSettings("eth2", 0, 3, true),
                        Wwn.parse("27:b9:52:54:00:fe:00:01"),
                        new UplinkSettings(Set.of(), 240)));
        assertThat(read("ports: [{fabric: eth3}, {fabric: eth2}]").ports().getLast())
                .isEqualTo(port);
    }

    @Test
    void whatIsPrintedMeansTheSame() throws Exception {
        GatewayConfig config = read("""
                ports:
                  - {fabric: eth2, vlan: 7, priority: 4, wwpn: 2000000000000077, maxProxies: 9, export: [2000000000000002, 0x2000000000000001]}
                  - {fabric: eth3, export: 2000000000000003, enabled: false}
                  - {fabric: eth4}
                """);
        GatewayConfig again = readWhole(ConfigWriter.write(config));
        assertThat(again.ports()).isEqualTo(config.ports());
        assertThat(again.disabledPorts()).containsExactly(config.ports().get(1));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {fabric: eth2}]\\naddressMode: transparent # | gw.yaml:5: ports.fabric: needs addressMode: translation
            {fabric: eth2, fcoe: eth3}               | or fabric: INTERFACE
            {fabric: eth2}, {fcoe: eth2}             | eth2 is listed twice
            {fabric: eth2, export: [host]}           | ports.export: expected a WWN
            {fabric: eth2, export: [2000000000000001, 2000000000000001]} | 20:00:00:00:00:00:00:01 is listed twice
            {fabric: eth2, wwpn: 1000525400fe0001}   | is in use
            {fabric: eth2, wwpn: 2000000000000001, export: 2000000000000001} | this port's own WWPN
            {fabric: eth2, maxProxies: 0}            | ports.maxProxies: expected
            {fabric: eth2, exports: []}              | Did you mean export?
            {fcoe: eth2, export: 2000000000000001}   | ports.export: unknown setting
            """)
    void aMistakeIsNamed(String ports, String message) {
        assertThatThrownBy(() -> read("ports: [" + ports.replace("\\n", "\n") + "]"))
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {fabric: eth2, export: 2000000000000001}, {fcoe: eth1}                 | ports.export               | ''
            {fabric: eth2, maxProxies: 3}, {fcoe: eth1}                            | ports.maxProxies           | ''
            {fabric: eth2, export: 2000000000000001, enabled: false}, {fcoe: eth1} | ports.export ports.enabled | ''
            {fabric: eth2, export: 2000000000000001}                               | ports.export               | ports
            {fabric: eth2, wwpn: 2000000000000001}, {fcoe: eth1}                   | ''                         | ports ports.export ports.maxProxies
            """)
    void aReloadChangesTheExportsOfARunningPort(String ports, String applied, String needRestart) throws Exception {
        Reload reload = Reload.of(read("ports: [{fabric: eth2}, {fcoe: eth1}]"), read("ports: [" + ports + "]"));
        assertThat(String.join(" ", reload.applied())).isEqualTo(applied);
        assertThat(String.join(" ", reload.needRestart())).isEqualTo(needRestart);
    }

    @Test
    void aReloadAddsNoSuchPortInTransparentMode() throws Exception {
        GatewayConfig running = read("addressMode: transparent\nports: [{fcoe: eth1}]");
        assertThat(Reload.of(running, read("ports: [{fcoe: eth1}, {fabric: eth2}]"))
                        .effective()
                        .ports())
                .isEqualTo(running.ports());
    }
}
