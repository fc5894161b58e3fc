package ifcp.session;

import static ifcp.testing.Hex.hex;
import static ifcp.testing.els.ServicePayloads.PAGE;
import static ifcp.testing.els.ServicePayloads.inbound;
import static ifcp.testing.els.ServicePayloads.outbound;
import static ifcp.testing.els.ServicePayloads.part;
import static ifcp.testing.fabric.Frames.reply;
import static ifcp.testing.fabric.Frames.request;
import static ifcp.testing.session.ScriptedPeer.SPECIAL;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.testing.fabric.Frames;
import ifcp.testing.session.ScriptedPeer;
import ifcp.testing.session.ScriptedPeer.Connection;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** How translated link services cross a session: their flags, their frames and their order. */
class LinkServiceCrossingTest extends SessionFixture {
    private Connection connection;

    @BeforeEach
    void logIn() {
        peer.addPort("0a", "0a0b0d");
        connection = loggedIn();
    }

    @Test
    void theHeaderMarksASpecialServiceAndNamesTheCommandOfItsAccept() {
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 7, "52000000 00*20 00000001"));
        device.send(reply(ALIAS, LOCAL, 7, outbound("02000000 00*20 00S")));
        device.send(request(ALIAS, LOCAL, 8, "10000000"));
        connection.send("52", SPECIAL, reply(LOCAL, REMOTE, 9, "02000000 00*20 00000001"));

        assertThat(connection.take())
                .containsExactly(
                        "52 01 " + reply(REMOTE, LOCAL, 7, "02000000 00*20 00000001"),
                        "00 00 " + request(REMOTE, LOCAL, 8, "10000000"));
        assertThat(device.take())
                .containsExactly(
                        request(LOCAL, ALIAS, 7, inbound("52000000 00*20 00S")),
                        reply(LOCAL, ALIAS, 9, inbound("02000000 00*20 00S")));
    }

    @Test
    void theRoomForSupplementalDataNeverGivesADeviceAnOverlongFrame() {
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 7, "13000000 00000001 aa*2120"));
        connection.send("00", SPECIAL, Frames.data(LOCAL, REMOTE, "aa*2128"));

        assertThat(device.take()).isEmpty();
        assertDiscards(DiscardReason.BAD_LENGTH, 2);
    }

    @Test
    void aLookupDoesNotLetLaterFramesOvertake() {
        time.advanceSeconds(2);
        fabric.network.setDelay(Duration.ofMillis(100));
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 7, inbound("0f000000 00000003 N")));
        connection.send(Frames.data(LOCAL, REMOTE, "deadbeef"));
        time.advanceMillis(299);
        assertThat(device.take()).isEmpty();
        time.advanceMillis(1);

        assertThat(device.take())
                .containsExactly(
                        request(LOCAL, ALIAS, 7, inbound("0f000000 00T")), Frames.data(LOCAL, ALIAS, "deadbeef"));
    }

    @Test
    void aTprloOfManyFramesIsCutAgainIntoWholePagesThatTheRecipientCanTake() {
        connection.send("03", SPECIAL, reply(LOCAL, REMOTE, 0x10, Frames.login("02", "09", 128)));
        String pages = hex(outbound("241000c4" + (PAGE + "00T").repeat(12)));
        device.send(0x2E, part(ALIAS, LOCAL, 0, false, pages.substring(0, 200)), 0x41);
        device.send(0x36, part(ALIAS, LOCAL, 1, true, pages.substring(200)), 0x42);

        String wirePage = outbound(PAGE + "00000003 N");
        assertThat(connection.takeFrames())
                .containsExactly(
                        new ScriptedPeer.Received(
                                "00",
                                "01",
                                fabric.now(),
                                0x2E,
                                part(REMOTE, LOCAL, 0, false, "241000c4" + wirePage.repeat(5)),
                                0x41),
                        new ScriptedPeer.Received(
                                "00",
                                "01",
                                fabric.now(),
                                0x36,
                                part(REMOTE, LOCAL, 1, false, wirePage.repeat(5)),
                                0x41),
                        new ScriptedPeer.Received(
                                "00",
                                "01",
                                fabric.now(),
                                0x36,
                                part(REMOTE, LOCAL, 2, true, wirePage.repeat(2)),
                                0x42));
    }

    @Test
    void aTprloOfManyFramesFromThePeerLosesItsSupplementalData() {
        device.send(request(ALIAS, LOCAL, 0x10, Frames.login("03", "05", 128)));
        String wirePage = outbound(PAGE + "00000003 N");
        connection.sendBytes(ScriptedPeer.encapsulate(
                        "00",
                        "01",
                        fabric.now(),
                        0x2E,
                        part(LOCAL, REMOTE, 0, false, "241000a4" + wirePage.repeat(5)),
                        0x41)
                + ScriptedPeer.encapsulate(
                        "00", "01", fabric.now(), 0x36, part(LOCAL, REMOTE, 1, true, wirePage.repeat(5)), 0x42));

        String page = outbound(PAGE + "00T");
        assertThat(device.take())
                .containsExactly(
                        part(LOCAL, ALIAS, 0, false, "241000a4" + page.repeat(7)),
                        part(LOCAL, ALIAS, 1, true, page.repeat(3)));
    }

    @Test
    void supplementalDataMayComeInAFrameOfItsOwn() {
        connection.sendBytes(ScriptedPeer.encapsulate(
                        "00",
                        "01",
                        fabric.now(),
                        0x2E,
                        part(LOCAL, REMOTE, 0, false, "13000000 00000003 12345678"),
                        0x41)
                + ScriptedPeer.encapsulate(
                        "00", "01", fabric.now(), 0x36, part(LOCAL, REMOTE, 1, true, Frames.name("0a")), 0x42));

        assertThat(device.take()).containsExactly(part(LOCAL, ALIAS, 0, true, inbound("13000000 00T 12345678")));
    }
}
