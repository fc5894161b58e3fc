package ifcp.server.protocol;

import static ifcp.testing.session.ScriptedPeer.controlReply;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.io.Wire;
import ifcp.server.fixture.GatewayFixture;
import ifcp.server.fixture.GatewaySite;
import ifcp.server.gateway.GatewayPorts;
import ifcp.server.gateway.PortReport;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.VirtualFabric;
import ifcp.testing.session.ScriptedPeer.Connection;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What only a whole gateway adds to its sessions: settings, health, and an orderly stop. */
class WiringTest extends GatewayFixture {
    @Test
    void peersAreToldTheAdvertisedAddress() throws IOException {
        List<Wire> calls = new ArrayList<>();
        fabric.network.listen(time.newLoop(), VirtualNetwork.address("127.0.0.77", 9), calls::add);
        new GatewaySite(fabric, 3, "advertise: 127.0.0.77:9").device("07");
        sendLogin(device.addressOf("07"));

        assertThat(calls).hasSize(1);
    }

    @Test
    void stoppingTellsThePeerAndTheDeviceAndWaitsForTheAnswer() {
        Connection connection = loggedIn();
        CompletableFuture<Boolean> stopped = site.gateway.stop();
        time.advanceSeconds(1);
        assertThat(device.cleared).isTrue();
        assertThat(stopped).isNotDone();

        connection.control(controlReply(expectUnbind(connection) + "00000000"));
        time.advanceMillis(10);
        assertThat(stopped).isCompletedWithValue(true);
    }

    @Test
    void aSessionKeepsTheLivenessIntervalThatItsCbindAskedFor() {
        sendLogin(ALIAS);
        site.gateway.reconfigure(
                GatewaySite.config(1, "sessions: {livenessInterval: 1s}"), List.of(VirtualFabric.ISNS));
        answerBind(peer.accepted.remove(), "00000001", 0);
        time.advanceSeconds(15);

        assertThat(site.gateway.sessions().live())
                .singleElement()
                .satisfies(session ->
                        assertThat(session.liveness().receiveInterval()).isEqualTo(10));
    }

    @Test
    void withoutTimeTheGatewayIsNotHealthy() {
        site.synchronizedTime = false;

        assertThat(site.gateway.problems()).singleElement().asString().startsWith("time is not synchronized");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {mode: none}                                                         | 01
            {mode: ipsec, ipsec: {keyFile: k, peers: {address: 10.0.0.9}}}         | 53
            {mode: ipsec, ipsec: {keyFile: k, peers: {address: 10.0.0.9, ike: v1}}} | 57
            """)
    void theSecurityBitmapSaysWhetherIpsecAndMainModeAreUsed(String security, String bitmap) {
        new GatewaySite(fabric, 3, "portal: 10.0.0.3\nsecurity: " + security).device("07");

        assertThat(peer.query("00000040 00000008" + Frames.name("07") + " 00*8 0000001b 00000000"))
                .endsWith("0000001b00000004000000" + bitmap);
    }

    @Test
    void aPortThatWasDisabledIsReportedWithoutItsLogins() {
        // The port is cleared only after its frame must be stale, since the peer does not answer the UNBIND.
        loggedIn();
        device.send(Frames.data(ALIAS, LOCAL, "deadbeef"));
        GatewayPorts ports = site.gateway.ports();

        CompletableFuture<List<PortReport>> reports =
                ports.setEnabled(site.port, false).thenCompose(_ -> ports.reports());
        time.advanceSeconds(20);

        assertThat(reports.resultNow().getFirst().logins()).isEmpty();
    }
}
