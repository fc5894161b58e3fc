package ifcp.server.routes;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import ifcp.core.Discards;
import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.device.SoftwareHost;
import ifcp.fabric.uplink.UplinkSettings;
import ifcp.port.FcPort;
import ifcp.port.UplinkPort;
import ifcp.port.fcoe.VirtualEthernet;
import ifcp.server.config.ConfigReader;
import ifcp.server.fixture.Browser;
import ifcp.server.fixture.LiveSites;
import ifcp.server.fixture.Printed;
import ifcp.server.wiring.RunningGateway;
import ifcp.testing.Outside;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** A fabric port on real threads, as the API, the commands and the console show it. */
class UplinkRoutesTest extends LiveSites {
    private static final String SECOND_HOST = "20:00:00:00:00:00:00:06";
    private static final String MISSING = "20:00:00:00:00:00:00:07";

    @BeforeAll
    static void takesSeconds() {
        Outside.requireThoroughRun();
    }

    /** The switch is a third gateway with a name service of its own. */
    private SoftwareHost attachHostBehindSwitch() throws Exception {
        Path file = Files.writeString(
                Files.createDirectory(directory.resolve("switch")).resolve("switch.yaml"),
                """
                {name: switch, wwn: 1000525400fe0003, dataDir: ., portal: "127.0.0.1:%d", admin: {listen: "127.0.0.1:%d"},
                 time: {trustHostClock: true}, isns: {serve: {listen: "127.0.0.1:%d", openZoning: true}}, ports: []}
                """.formatted(Outside.freePort(), Outside.freePort(), Outside.freePort()));
        RunningGateway san = new RunningGateway(ConfigReader.read(file), resources);
        Loop loop = near.newDeviceLoop("ethernet");
        VirtualEthernet ethernet = new VirtualEthernet();
        FcPort forwarder = ethernet.plug(loop, 0x0200_0000_0003L)
                .forwarder("fcoe", 7, san.gateway().config().wwn(), new Discards());
        UplinkPort uplink = ethernet.plug(loop, 0x0200_0000_0001L)
                .uplink(
                        "eth2",
                        Wwn.parse("2100525400fe0001"),
                        near.gateway().config().wwn(),
                        new Discards());
        san.gateway().ports().attach(forwarder);
        near.gateway()
                .ports()
                .attach(
                        uplink,
                        new UplinkSettings(Set.of(Wwn.parse(SECOND_HOST), Wwn.parse(MISSING)), 9),
                        "1.2",
                        false);
        SoftwareHost second = new SoftwareHost(
                Wwn.parse(SECOND_HOST), Wwn.parse(DISK)::equals, san.addPort("host"), san.newDeviceLoop("host"));
        resources.onClose(second::stop);
        return second;
    }

    @Test
    void allThreeShowTheSwitchItsDevicesAndTheProxies() throws Exception {
        attachHostBehindSwitch().disk().thenCompose(disk -> disk.read(0, 8192)).get(1, TimeUnit.MINUTES);

        ApiSchema schema = new ApiSchema(api.json("/api/v1/openapi.json"));
        JsonNode port = api.json("/api/v1/ports/eth2");
        schema.check(port, schema.document().at("/components/schemas/Port"), "port");
        assertThat(port.path("kind").asText()).isEqualTo("fabric");
        assertThat(port.at("/fabric/switch/vlan").asInt()).isEqualTo(7);
        for (JsonNode link :
                api.json("/api/v1/why?from=" + SECOND_HOST + "&to=" + DISK).path("chain"))
            schema.check(link.path("link"), schema.document().at("/components/schemas/Link"), "link");

        assertThat(api.get("/metrics")).containsPattern("ifcp_port_proxies.port=.eth2.. [12]");

        assertThat(Printed.byIfcp("ports --admin %s --data %s"
                        .formatted(Text.of(near.api().address()), directory)))
                .contains(
                        "eth2 has the WWPN 21:00:52:54:00:fe:00:01",
                        "to the switch 10:00:52:54:00:fe:00:03",
                        "on VLAN 7.")
                .containsPattern(SECOND_HOST + " +\\w{6} +exported")
                .containsPattern(MISSING + " +- +not_found +the switch does not show it")
                .containsPattern(DISK + " +\\w{6} +up +" + SECOND_HOST);

        try (Browser browser = new Browser(directory)) {
            browser.open("http://" + Text.of(near.api().address()) + "/#token=" + readonlyToken());
            browser.awaitText("#proxies", DISK);
            assertThat(browser.text("#uplinks")).contains("eth2", "active", "10:00:52:54:00:fe:00:03");
            assertThat(browser.text("#switch-devices")).contains(SECOND_HOST, "exported", "not found");
            assertThat(browser.complaints()).isEmpty();
            browser.screenshot(Outside.PROJECT.resolve("gateway-server/target/console-fabric.png"));
        }
    }
}
