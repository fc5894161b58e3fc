package ifcp.server.protocol;

import static ifcp.testing.Hex.hex;
import static ifcp.testing.fabric.Frames.request;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import ifcp.testing.session.PeerFixture;
import ifcp.testing.session.ScriptedPeer;
import ifcp.testing.session.ScriptedPeer.Connection;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BroadcastTest {
    private static final String ALL = "ffffff";

    private final VirtualFabric fabric = new VirtualFabric();

    @AfterEach
    void dropConnections() {
        fabric.network.cutAll();
        fabric.time.settle();
    }

    /** An ARP packet of IP over Fibre Channel, whose Network_Header names the sender. */
    private static String arp(String source, String name) {
        return hex("04 ffffff 00 %s 05 380000 01 20 0000 0007 ffff 00000000 1000ffffffffffff %s aaaa0300"
                .formatted(source, Frames.name(name)));
    }

    private static String farp(String source, String requester, String name, String responder, String responderName) {
        return request(
                ALL,
                source,
                7,
                "54000000 01%s 02%s %s 00*8 %s 00*40"
                        .formatted(requester, responder, Frames.name(name), Frames.name(responderName)));
    }

    private static void assertHears(ScriptedDevice listener, ScriptedDevice sender) {
        List<String> heard = listener.take();
        assertThat(heard).containsExactly(arp(listener.addressOf(sender.name), sender.name));
    }

    @Test
    void withoutAServerABroadcastReachesTheGatewaysOtherDevicesOnly() {
        GatewaySite site = new GatewaySite(fabric, 1);
        ScriptedDevice sender = site.device("05");
        ScriptedDevice neighbour = new ScriptedDevice(fabric.time, site.otherPort, "06").logIn();
        ScriptedDevice far = new GatewaySite(fabric, 2, "broadcast: global").device("07");
        sender.send(Frames.data(ALL, sender.id, "deadbeef"));

        assertThat(neighbour.take()).containsExactly(Frames.data(ALL, sender.id, "deadbeef"));
        assertThat(sender.take()).isEmpty();
        assertThat(far.take()).isEmpty();
        assertThat(site.discards.snapshot()).isEmpty();
    }

    @Test
    void aBroadcastDoesNotReachAPortThatMayNotSeeItsSender() {
        fabric.stopIsns();
        fabric.startIsns(false);
        GatewaySite site = new GatewaySite(fabric, 1);
        ScriptedDevice hidden = site.device("06");
        ScriptedDevice sender = site.device("05");
        sender.send(arp(sender.id, "05"));

        assertThat(hidden.take()).isEmpty();
    }

    @Test
    void onlyClassThreeAndNoLoginIsBroadcast() {
        GatewaySite site = new GatewaySite(fabric, 1);
        ScriptedDevice neighbour = site.device("06");
        ScriptedDevice sender = site.device("05");
        sender.send(0x2D, arp(sender.id, "05"), 0x41);
        sender.send(request(ALL, sender.id, 1, Frames.login("03", "05")));

        assertThat(neighbour.take()).isEmpty();
        assertThat(site.discards.snapshot()).isEqualTo(Map.of(DiscardReason.BAD_BROADCAST, 2L));
    }

    @ParameterizedTest
    @ValueSource(strings = {"translation", "transparent"})
    void everyOtherDeviceOfThreeSitesHearsABroadcastOnceFromTheAddressThatItKnows(String mode) {
        List<ScriptedDevice> devices = List.of(
                new GatewaySite(fabric, 1, "broadcast: local\naddressMode: " + mode).device("05"),
                new GatewaySite(fabric, 2, "broadcast: global\naddressMode: " + mode).device("06"),
                new GatewaySite(fabric, 3, "broadcast: local\naddressMode: " + mode).device("07"));
        fabric.time.advanceSeconds(60);

        for (ScriptedDevice sender : devices) {
            sender.send(arp(sender.id, sender.name));
            assertThat(sender.take()).isEmpty();
            devices.stream().filter(other -> other != sender).forEach(other -> assertHears(other, sender));
        }
        assertThat(devices.getFirst().nameServer("01a1", "7f000000"))
                .as("no server is listed")
                .hasSize(3 * 8);
    }

    @Test
    void aFarpRequestCarriesEachRecipientsOwnAddresses() {
        ScriptedDevice sender = new GatewaySite(fabric, 1, "broadcast: local").device("05");
        new GatewaySite(fabric, 2, "broadcast: global");
        GatewaySite third = new GatewaySite(fabric, 3, "broadcast: local");
        ScriptedDevice bystander = third.device("06");
        ScriptedDevice wanted = third.device("07");
        sender.send(farp(sender.id, sender.id, "05", sender.addressOf("07"), "07"));

        assertThat(wanted.take()).containsExactly(farp("020100", "020100", "05", "010200", "07"));
        assertThat(bystander.take()).containsExactly(farp("020100", "020100", "05", "010200", "07"));
    }

    @Test
    void inTranslationModeABroadcastThatDoesNotNameItsTrueSenderStaysAtItsSite() {
        GatewaySite site = new GatewaySite(fabric, 1, "broadcast: local");
        site.device("06");
        ScriptedDevice sender = site.device("05");
        ScriptedDevice far = new GatewaySite(fabric, 2, "broadcast: global").device("07");
        sender.send(arp(sender.id, "06"));
        sender.send(Frames.data(ALL, sender.id, "deadbeef"));

        assertThat(far.take()).isEmpty();
        assertThat(site.discards.snapshot()).isEqualTo(Map.of(DiscardReason.UNTRACEABLE_BROADCAST, 2L));
    }

    @Test
    void aSecondGlobalServerStandsByAndTakesOver() {
        GatewaySite first = new GatewaySite(fabric, 1, "broadcast: global");
        GatewaySite second = new GatewaySite(fabric, 2, "broadcast: global");
        ScriptedDevice sender = new GatewaySite(fabric, 3, "broadcast: local").device("05");
        ScriptedDevice listener = new GatewaySite(fabric, 4, "broadcast: local").device("06");
        sender.send(arp(sender.id, "05"));
        assertHears(listener, sender);
        assertThat(List.of(
                        first.gateway.sessions().openCount(),
                        second.gateway.sessions().openCount()))
                .containsExactly(3, 1);

        first.gateway.stop();
        fabric.time.advanceSeconds(5);
        sender.send(arp(sender.id, "05"));
        assertHears(listener, sender);
    }

    @Test
    void theGlobalServerBindsToAnotherMakesLocalServerAndAgainAfterALoss() throws IOException {
        ScriptedDevice device = new GatewaySite(fabric, 1, "broadcast: global").device("05");
        ScriptedPeer peer = new ScriptedPeer(fabric, "127.0.0.2");
        peer.addPort("09", "0a0b0c");
        peer.addPort("bb", ALL);
        Connection connection = peer.accepted.remove();
        PeerFixture.answerBind(connection, "00000001", 0);

        device.send(farp(device.id, device.id, "05", "000000", "09"));
        assertThat(connection.take()).containsExactly("00 01 " + farp(ALL, "000003", "05", "000000", "09"));
        connection.send("00", ScriptedPeer.SPECIAL, farp("0a0b0c", "000003", "09", "000003", "05"));
        assertThat(device.take()).containsExactly(farp("020100", "020100", "09", device.id, "05"));
        assertThat(connection.take()).as("no echo").isEmpty();

        connection.raw.wire().reset();
        fabric.time.advanceSeconds(5);
        assertThat(peer.accepted.remove().takeControl("22")).endsWith("1000525400fe0001" + Frames.name("bb"));
        assertThat(device.take()).isEmpty();
    }

    @Test
    void aLocalServerReopensTheSessionForABroadcastAndLosesNone() throws IOException {
        GatewaySite site = new GatewaySite(fabric, 1, "broadcast: local");
        ScriptedDevice device = site.device("05");
        ScriptedPeer global = new ScriptedPeer(fabric, "127.0.0.2");
        global.addPort("bb", ALL);
        Connection first = global.connect(site);
        assertThat(PeerFixture.bind(first, "00000001", Frames.name("bb") + "1000525400fe0001"))
                .isZero();
        first.raw.wire().close();
        fabric.time.advanceSeconds(30);
        assertThat(global.accepted).isEmpty();

        device.send(farp(device.id, device.id, "05", "000000", "09"));
        device.send(farp(device.id, device.id, "05", "000000", "0a"));
        Connection second = global.accepted.remove();
        PeerFixture.answerBind(second, "00000001", 0);

        assertThat(second.take())
                .containsExactly(
                        "00 01 " + farp(ALL, "000003", "05", "000000", "09"),
                        "00 01 " + farp(ALL, "000003", "05", "000000", "0a"));
    }

    @Test
    void aLocalServerWaitsForTheGlobalOneAndFollowsTheLatestToBind() throws IOException {
        GatewaySite site = new GatewaySite(fabric, 1, "broadcast: local");
        ScriptedDevice device = site.device("05");
        ScriptedPeer peer = new ScriptedPeer(fabric, "127.0.0.2");
        for (String global : List.of("bb", "aa")) {
            peer.addPort(global, ALL);
            Connection connection = peer.connect(site);
            assertThat(PeerFixture.bind(connection, "00000001", Frames.name(global) + "1000525400fe0001"))
                    .isZero();
            device.send(arp(device.id, "05"));

            assertThat(connection.take()).containsExactly("00 00 " + arp(ALL, "05"));
        }
        assertThat(peer.accepted).isEmpty();
    }
}
