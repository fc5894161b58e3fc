package ifcp.server.config;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.address.AddressMode;
import ifcp.port.fcoe.FcoeSettings;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.fabric.VirtualFabric;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReloadTest {
    private static final String RUNNING = """
            name: a
            wwn: 1000525400fe0001
            portal: 127.0.0.1
            isns: {servers: 127.0.0.9}
            ports: [{fcoe: eth1}]
            """;

    @TempDir
    Path directory;

    private GatewayConfig read(String text) throws Exception {
        return ConfigReader.read(Files.writeString(directory.resolve("gw.yaml"), text));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            name: a      | name: a                                            | ''                        | ''
            name: a      | name: b                                            | ''                        | name
            fe0001       | fe0002                                             | ''                        | wwn
            127.0.0.1    | 127.0.0.2\\nadvertise: 127.0.0.3                   | ''                        | portal advertise
            name: a      | name: a\\ndataDir: x\\nadmin: {listen: 127.0.0.5}  | ''                        | dataDir admin.listen
            name: a      | name: a\\naddressMode: transparent\\nlog: {level: warn} | log                  | addressMode
            servers: 127.0.0.9 | serve: {listen: 127.0.0.1, member: a, cluster: a=127.0.0.1} | '' | isns.servers isns.serve
            name: a      | name: a\\nbroadcast: local                         | ''                        | broadcast
            127.0.0.9    | 127.0.0.8, fabricId: x                             | isns.servers              | isns.fabricId
            servers: 127.0.0.9 | serve: {listen: 127.0.0.1}                   | ''                        | isns.servers isns.serve
            name: a      | name: a\\ntime: {servers: 127.0.0.4, ipTov: 5s, unsynchronized: forward} | time.servers time.ipTov time.unsynchronized | ''
            name: a      | name: a\\ntime: {trustHostClock: true}             | ''                        | time.trustHostClock
            name: a      | name: a\\nsessions: {livenessInterval: 0s}         | sessions.livenessInterval | ''
            {fcoe: eth1} | {fcoe: eth0}, {fcoe: eth1}                         | ports                     | ''
            {fcoe: eth1} | {fcoe: eth1, enabled: false}                       | ports.enabled             | ''
            {fcoe: eth1} | {fcoe: eth1, vlan: 5}                              | ''                        | ports
            """)
    void eachChangeIsAppliedOrNamed(String before, String after, String applied, String needRestart) throws Exception {
        GatewayConfig wanted = read(RUNNING.replace(before, after.replace("\\n", "\n")));

        Reload reload = Reload.of(read(RUNNING), wanted);

        assertThat(String.join(" ", reload.applied())).isEqualTo(applied);
        assertThat(String.join(" ", reload.needRestart())).isEqualTo(needRestart);
        assertThat(reload.effective().addressMode()).isEqualTo(AddressMode.TRANSLATION);
        assertThat(reload.effective().ports().getFirst())
                .isEqualTo(new GatewayConfig.Port.Fcoe(new FcoeSettings("eth1", 0, 3, true)));
    }

    @Test
    void newTimeAndIsnsSettingsTakeEffectInARunningGateway() {
        VirtualFabric fabric = new VirtualFabric();
        GatewaySite site = new GatewaySite(fabric, 1);
        InetSocketAddress absent = VirtualNetwork.address("127.0.0.98", 3205);
        GatewayConfig changed = GatewaySite.config(1, "time: {servers: 127.0.0.4, unsynchronized: forward}");
        site.synchronizedTime = false;

        site.gateway.reconfigure(changed, List.of(absent, VirtualFabric.ISNS));
        fabric.time.settle();
        assertThat(site.timeServers).containsExactly("127.0.0.4:123");
        assertThat(site.gateway.problems()).isEmpty();

        site.gateway.reconfigure(changed, List.of(absent));
        fabric.time.advanceSeconds(1);
        assertThat(site.gateway.problems()).containsExactly("iSNS server 127.0.0.98:3205: Connection refused");
    }
}
