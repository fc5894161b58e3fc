package ifcp.fabric;

import static ifcp.testing.Hex.hex;
import static ifcp.testing.fabric.Frames.ACCEPT;
import static ifcp.testing.fabric.Frames.data;
import static ifcp.testing.fabric.Frames.rejection;
import static ifcp.testing.fabric.Frames.reply;
import static ifcp.testing.fabric.Frames.request;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.SwitchFixture;
import ifcp.testing.fabric.SwitchSite;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FabricServicesTest extends SwitchFixture {
    private List<String> notifications(ScriptedDevice subscriber) {
        time.advanceMillis(50);
        List<String> frames = subscriber.take();
        assertThat(frames).allMatch(frame -> frame.startsWith(hex("22" + subscriber.id + "00 fffffd 01 290000")));
        return frames.stream().map(frame -> frame.substring(48)).toList();
    }

    @Test
    void flogiIsAcceptedForClassesTwoAndThreeWithSequentialDelivery() {
        ScriptedDevice second = new ScriptedDevice(time, site.otherPort, "06");
        second.send(request("fffffe", "000000", 1, Frames.login("04", "06", 1024)));

        assertThat(second.take()).containsExactly(reply("010200", "fffffe", 1, """
                02000000 20200010 30000400 00002710 000007d0 2002525400fe0001 1000525400fe0001
                00*16 8800 00*14 8800 00*14 00*32"""));
    }

    @ParameterizedTest
    @CsvSource({
        "2000000000000006, 0000000000000000",
        "2000000000000006, 1000525400fe0001",
        "80000840, 80000040",
        "(.{8})$, ''"
    })
    void flogiWithImpossibleParametersIsRejected(String part, String replacement) {
        ScriptedDevice second = new ScriptedDevice(time, site.port, "06");
        second.send(request("fffffe", "000000", 1, Frames.login("04", "06").replaceFirst(part, replacement)));

        assertThat(second.take()).containsExactly(reply("000000", "fffffe", 1, rejection("030f")));
    }

    @Test
    void aDeviceKeepsItsAddressAcrossLoginsAndPorts() {
        site.device("06");
        ScriptedDevice moved = new ScriptedDevice(time, site.otherPort, "05").logIn();

        assertThat(moved.id).isEqualTo(LOCAL);
        assertThat(device.cleared).isTrue();
        device.send(data("010200", LOCAL, "deadbeef"));
        assertDiscards(DiscardReason.NOT_LOGGED_IN, 1);
    }

    @Test
    void devicesOfOneGatewayAreSwitchedLocallyOnAndAcrossPorts() {
        ScriptedDevice beside = site.device("06");
        ScriptedDevice across = new ScriptedDevice(time, site.otherPort, "07").logIn();
        device.send(data(beside.id, LOCAL, "aa*4"));
        device.send(data(across.id, LOCAL, "bb*2112"));
        across.send(data(LOCAL, across.id, "cc*4"));

        assertThat(beside.take()).containsExactly(data(beside.id, LOCAL, "aa*4"));
        assertThat(across.take()).containsExactly(data(across.id, LOCAL, "bb*2112"));
        assertThat(device.take()).containsExactly(data(LOCAL, across.id, "cc*4"));
        assertThat(site.sentToOtherSites).isEmpty();
    }

    @Test
    void aDeviceCannotSendAsAnother() {
        ScriptedDevice other = site.device("06");
        other.send(data(other.id, LOCAL, "deadbeef"));

        assertThat(other.take()).isEmpty();
        assertDiscards(DiscardReason.NOT_LOGGED_IN, 1);
    }

    @Test
    void portsThatIsnsHidesFromEachOtherExchangeNothing() {
        fabric.stopIsns();
        fabric.startIsns(false);
        time.advanceSeconds(20);
        ScriptedDevice other = site.device("06");
        other.send(data(LOCAL, other.id, "deadbeef"));

        assertThat(device.take()).isEmpty();
        assertThat(other.nameServer("0121", Frames.name("05"))).isEqualTo("reject 0902");
    }

    @Test
    void arrivalsAndDeparturesNearAndFarBecomeRscns() {
        device.subscribe();
        peer.addPort("0a", "0a0b0d");
        ScriptedDevice neighbour = site.device("06");
        assertThat(notifications(device)).containsExactly("6104000c0002020000010200");

        peer.removePort("09");
        assertThat(notifications(device)).containsExactly("6104000800020100");
        neighbour.ask("fffffe", "05000000 00010200" + Frames.name("06"));
        assertThat(notifications(device)).containsExactly("6104000800010200");
        device.send(reply("fffffd", LOCAL, 3, ACCEPT));
        assertThat(site.discards.snapshot()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "00000001, true",
        "00000002, true",
        "00000081, false",
        "00000082, false",
        "00000084, false",
        "0000ff12, false"
    })
    void ofAnotherGatewaysPortsOnlyNxPortsAreListed(String type, boolean listed) {
        peer.register("00000040 00000008" + Frames.name("0a") + "00000041 00000004 000a0b0d 00000042 00000004" + type
                + "00000048 00000020 00000100 00*28");

        assertThat(device.nameServer("01a1", "7f000000"))
                .isEqualTo(hex(listed ? "00010100 00020100 80020200" : "00010100 80020100"));
        assertThat(device.nameServer("0171", "00000008")).isEqualTo(listed ? "80020200" : "reject 0907");
    }

    @ParameterizedTest
    @CsvSource({"01, 1", "02, 2", "03, 3", "04, 0"})
    void aDevicesFcpFeaturesBecomeItsPortRoleInIsns(String features, int role) {
        String query = "00000040 00000008" + Frames.name("05") + " 00*8 0000004c 00000000";
        assertThat(peer.query(query)).endsWith(hex("0000004c 00000004 00000000"));

        assertThat(device.nameServer("021f", "00010100 0000" + features + "08")).isEmpty();

        assertThat(peer.query(query)).endsWith(hex("0000004c 00000004 %08x".formatted(role)));
    }

    @Test
    void withoutScrOrAfterClearingItThereIsNoRscn() {
        peer.addPort("0a", "0a0b0d");
        assertThat(notifications(device)).isEmpty();
        assertThat(device.subscribe().ask("fffffd", "62000000 000000ff")).isEqualTo(ACCEPT);
        peer.removePort("0a");

        assertThat(notifications(device)).isEmpty();
    }

    @Test
    void tooManyChangesBecomeOnePageForTheWholeFabric() {
        device.subscribe();
        for (int port = 0x10; port < 0x50; port++) peer.addPort("%02x".formatted(port), "0a00%02x".formatted(port));

        assertThat(notifications(device)).containsExactly("6104000803000000");
    }

    @ParameterizedTest
    @ValueSource(strings = {"60", "61"})
    void aDevicesOwnStateChangeReachesThoseWhoSeeIt(String command) {
        ScriptedDevice far = new SwitchSite(fabric, 3).device("07").subscribe();

        assertThat(device.ask("fffffd", command + "040008 00" + LOCAL)).isEqualTo(ACCEPT);
        assertThat(notifications(far)).containsExactly("6104000800" + far.addressOf("05"));
    }

    @ParameterizedTest
    @CsvSource({
        "fffffe, 0e000000,          02000000 00002710 000007d0 00000000",
        "fffffe, 0f000000 00fffffe, 02000000 00*24",
        "fffffe, 0f000000,          01000000 00032d00",
        "fffffe, 10000000 abcdef01, 02000000 abcdef01",
        "fffffe, 99000000,          01000000 000b0000",
        "fffffd, 62000000,          01000000 00032d00",
        "fffffc, 62000000 00000003, 01000000 000b0000",
        "fffffc, 05000000 00*12,    02000000",
        "fffc02, 7b000000 00000000, 01000000 00091f00",
        "fffffb, 03000000 00*112,   01000000 00091f00"
    })
    void linkServicesAtWellKnownAddressesAreAnswered(String to, String request, String answer) {
        assertThat(device.ask(to, request)).isEqualTo(hex(answer));
    }

    @Test
    void fdiscAddsAVirtualPortOrTellsTheFabricsParameters() {
        device.send(request("fffffe", "000000", 1, Frames.login("51", "06")));
        assertThat(device.take()).singleElement().asString().startsWith(reply("010200", "fffffe", 1, ACCEPT));
        assertThat(device.addressOf("06")).isEqualTo("010200");

        assertThat(device.ask("fffffe", Frames.login("51", "05"))).startsWith(hex("02000000 20200010 30000840"));
    }

    @Test
    void theManagementServerTakesALoginAndServesOnlyFdmi() {
        assertThat(device.ask("fffffa", Frames.login("03", "05")))
                .startsWith(ACCEPT)
                .hasSize(2 * 116);
        device.sendCommonTransport("fffffa", "01000000 fa010000 01000000 00000000");

        assertThat(device.take()).singleElement().asString().endsWith(hex("01000000 fa010000 80010000 000b0000"));
    }

    @Test
    void anAbortOfARequestToTheFabricIsAccepted() {
        device.send("81 fffffc 00 010100 00 090000 00 00 0001 0005 ffff 00000000");

        assertThat(device.take())
                .containsExactly(
                        hex("84 010100 00 fffffc 00 990000 00 00 0000 0005 ffff 00000000 00000000 0005ffff 0000ffff"));
    }

    @Test
    void aFloodOfRequestsIsBounded() {
        for (int i = 0; i < 300; i++) device.queue(request("fffffe", LOCAL, i, "0e000000"));
        time.settle();

        assertThat(device.take()).hasSize(256);
        assertDiscards(DiscardReason.SERVICE_QUEUE_FULL, 44);
    }
}
