package ifcp.server.protocol;

import static ifcp.testing.fabric.Frames.data;
import static ifcp.testing.fabric.Frames.rejection;
import static ifcp.testing.fabric.Frames.reply;
import static ifcp.testing.fabric.Frames.request;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.server.fixture.GatewayFixture;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import ifcp.testing.session.ScriptedPeer;
import ifcp.testing.session.ScriptedPeer.Connection;
import java.util.List;
import org.junit.jupiter.api.Test;

class TransparentModeTest extends GatewayFixture {
    private static final String TRANSPARENT = "addressMode: transparent";

    @Override
    protected GatewaySite startSite() {
        return new GatewaySite(fabric, 1, TRANSPARENT);
    }

    private Connection bound() {
        Connection connection = peer.connect(site);
        assertThat(bind(connection, "00000101", THEIR_NAMES)).isZero();
        return connection;
    }

    @Test
    void everyGatewayHasItsOwnDomainAndEveryPortOneAddress() {
        // These two names prefer the same domain.
        ScriptedDevice far = new GatewaySite(fabric, 240, TRANSPARENT).device("07");

        assertThat(far.id.substring(0, 2)).isNotEqualTo(device.id.substring(0, 2));
        assertThat(device.addressOf("07")).isEqualTo(far.id);
        assertThat(far.addressOf("05")).isEqualTo(device.id);
        assertThat(far.addressOf("09")).isEqualTo(REMOTE);
    }

    @Test
    void loginsAreSpecialAndEveryFrameIsMarkedButNoneIsChanged() {
        device.send(request(REMOTE, device.id, 1, Frames.login("03", "05")));
        Connection connection = peer.accepted.remove();
        String bind = connection.takeControl("22");
        assertThat(bind).startsWith("e0000000000a0101");
        connection.control(ScriptedPeer.controlReply("e0000000 00000101" + bind.substring(16) + "00000000 00000777"));
        List<String> sent = List.of(
                data(REMOTE, device.id, "deadbeef"),
                request(REMOTE, device.id, 2, "13000000 00777777 12345678"),
                request(REMOTE, device.id, 3, "52000000 000000e8 aa*16 00" + device.id),
                request(REMOTE, device.id, 4, "05000000 00" + device.id + Frames.name("05")));
        sent.forEach(device::send);

        assertThat(connection.take())
                .containsExactly(
                        "00 03 " + request(REMOTE, device.id, 1, Frames.login("03", "05")),
                        "00 02 " + sent.get(0),
                        "00 02 " + sent.get(1),
                        "00 02 " + sent.get(2),
                        "00 03 " + sent.get(3));
    }

    @Test
    void receivedFramesAreDeliveredUnchanged() {
        Connection connection = bound();
        String rec = request(device.id, REMOTE, 2, "13000000 00000001 12345678");
        String logout = request(device.id, REMOTE, 3, "05000000 00" + REMOTE + Frames.name("09"));
        connection.send("00", "02", rec);
        connection.send("00", "03", logout);

        assertThat(device.take()).containsExactly(rec, logout);
    }

    @Test
    void aSessionCarriesOnlyItsOwnPairsFrames() {
        ScriptedDevice neighbour = site.device("06");
        Connection connection = bound();
        connection.send("00", "02", data(neighbour.id, REMOTE, "deadbeef"));
        connection.send("00", "02", data(device.id, neighbour.id, "deadbeef"));

        assertThat(neighbour.take()).isEmpty();
        assertThat(device.take()).isEmpty();
        assertDiscards(DiscardReason.WRONG_ADDRESS, 2);
    }

    @Test
    void aPeerInTranslationModeIsRefusedOrReset() {
        assertThat(bind(peer.connect(site), "00000001", THEIR_NAMES)).isEqualTo(20);
        Connection connection = bound();
        connection.send(data(device.id, REMOTE, "deadbeef"));

        assertThat(connection.raw.closeCause()).contains("reset");
        assertThat(device.take()).containsExactly(Frames.logoutOnBehalf(device.id, REMOTE, "09"));
    }

    @Test
    void aRemotePortCannotTakeAnAddressThatIsInUseOrOurs() {
        peer.addPort("0a", REMOTE);
        peer.addPort("0b", device.id.substring(0, 2) + "0200");

        assertThat(device.nameServer("01a1", "7f000000")).hasSize(2 * 8);
        assertThat(device.nameServer("0112", "00" + REMOTE)).isEqualTo(Frames.name("09"));
    }

    @Test
    void withoutADomainIdLoginsAreToldToWait() {
        fabric.stopIsns();
        ScriptedDevice early = new ScriptedDevice(time, new GatewaySite(fabric, 3, TRANSPARENT).port, "07");
        early.send(request("fffffe", "000000", 1, Frames.login("04", "07")));

        assertThat(early.take()).containsExactly(reply("000000", "fffffe", 1, rejection("0500")));
    }

    @Test
    void theDomainIsKeptAcrossAReconnectionAndARestartOfTheServer() {
        fabric.network.cut(VirtualFabric.ISNS);
        time.advanceSeconds(600);
        fabric.stopIsns();
        fabric.startIsns(true);
        time.advanceSeconds(600);

        assertThat(device.cleared).isFalse();
        assertThat(new GatewaySite(fabric, 240, TRANSPARENT).device("07").addressOf("05"))
                .isEqualTo(device.id);
    }

    @Test
    void ifTheDomainWentToAnotherGatewayEveryDeviceLogsInAgain() {
        String before = device.id;
        fabric.stopIsns();
        time.advanceSeconds(10);
        fabric.startIsns(true);
        ScriptedDevice usurper = new GatewaySite(fabric, 240, TRANSPARENT).device("07");
        time.advanceSeconds(5);

        assertThat(usurper.id).isEqualTo(before);
        assertThat(device.cleared).isTrue();
        assertThat(device.logIn().addressOf("07")).isEqualTo(before).isNotEqualTo(device.id);
    }

    @Test
    void aGatewayThatStopsReleasesItsDomain() {
        site.gateway.stop();
        time.advanceSeconds(1);

        assertThat(new GatewaySite(fabric, 240, TRANSPARENT).device("07").id).isEqualTo(device.id);
    }
}
