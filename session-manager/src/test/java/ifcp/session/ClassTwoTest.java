package ifcp.session;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.testing.Hex;
import ifcp.testing.fabric.Frames;
import ifcp.testing.session.ScriptedPeer;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClassTwoTest extends SessionFixture {
    private static final String REST = " 08 290000 05 00 0003 0007 ffff 00000000 deadbeef";

    private List<String> delimited() {
        List<String> frames = device.received.stream()
                .map(frame -> "%02x %s %02x".formatted(frame.sof(), Hex.content(frame), frame.eof()))
                .toList();
        device.received.clear();
        return frames;
    }

    @Test
    void framesAndTheirAcksCross() {
        ScriptedPeer.Connection connection = loggedIn();
        String ack = " 00 e90000 05 00 0003 0007 0001 00000001";
        device.send(0x2D, "06" + ALIAS + "00" + LOCAL + REST, 0x41);
        connection.sendBytes(
                ScriptedPeer.encapsulate("00", "00", fabric.now(), 0x35, "c0" + LOCAL + "00" + REMOTE + ack, 0x42));

        assertThat(connection.takeFrames())
                .containsExactly(new ScriptedPeer.Received(
                        "00", "00", fabric.now(), 0x2D, hex("06" + REMOTE + "00" + LOCAL + REST), 0x41));
        assertThat(delimited()).containsExactly("35 " + hex("c0" + LOCAL + "00" + ALIAS + ack) + " 42");
    }

    @Test
    void aFabricServiceAcknowledgesAndAnswersInClassTwo() {
        device.send(0x2D, Frames.request("fffffd", LOCAL, 7, "62000000 00000003"), 0x41);
        device.send(0x35, "c0 fffffd 00 010100 00 590000 00 00 0000 0007 ffff 00000001", 0x42);

        assertThat(delimited())
                .containsExactly(
                        "35 " + hex("c0 010100 00 fffffd 00 e90000 00 00 0000 0007 ffff 00000001") + " 42",
                        "2d " + Frames.reply(LOCAL, "fffffd", 7, Frames.ACCEPT) + " 41");
        assertThat(site.discards.snapshot()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"030303, 01010000", "020100, 01030000"})
    void anUndeliverableFrameGetsFabricReject(String to, String reason) {
        device.send(0x2D, "06" + to + "00" + LOCAL + REST, 0x41);

        assertThat(delimited())
                .containsExactly(
                        "35 " + hex("c3" + LOCAL + "00" + to + "00 e90000 05 00 0003 0007 ffff" + reason) + " 42");
    }

    @Test
    void aFullQueueGetsFabricBusy() {
        for (int i = 0; i < 17; i++)
            device.queue(0x2D, Frames.request(ALIAS, LOCAL, i, Frames.login("03", "05")), 0x41);
        time.settle();

        assertThat(delimited())
                .containsExactly(
                        "35 " + hex("c5" + LOCAL + "00" + ALIAS + "10 e90000 00 00 0000 0010 ffff 00000000") + " 41");
    }

    @Test
    void anUndeliverableAckOrClassThreeFrameGetsNoAnswer() {
        device.send(0x35, "c0 030303 00" + LOCAL + "00 e90000 05 00 0003 0007 0001 00000001", 0x42);
        device.send("06 030303 00" + LOCAL + REST);

        assertThat(device.take()).isEmpty();
        assertDiscards(DiscardReason.UNKNOWN_DESTINATION, 2);
    }
}
