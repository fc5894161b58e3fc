package ifcp.session;

import static ifcp.testing.fabric.Frames.data;
import static ifcp.testing.session.ScriptedPeer.encapsulate;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.FcFrame;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.session.ScriptedPeer;
import ifcp.testing.session.ScriptedPeer.Connection;
import ifcp.wan.WanPolicy;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SessionTrafficTest extends SessionFixture {
    private static final String INBOUND = data("777777", "888888", "deadbeef");
    private static final long SECOND = 1L << 32;

    @Test
    void framesAreTranslatedStampedAndKeepTheirDelimiters() {
        Connection connection = loggedIn();
        time.advanceMillis(1500);
        device.send(0x36, data(ALIAS, LOCAL, "ab*2112"), 0x41);
        connection.sendBytes(encapsulate("00", "00", fabric.now(), 0x35, INBOUND, 0x41));

        assertThat(connection.takeFrames())
                .containsExactly(new ScriptedPeer.Received(
                        "00", "00", 0xe8754701_80000000L, 0x36, data(REMOTE, LOCAL, "ab*2112"), 0x41));
        assertThat(device.received)
                .singleElement()
                .extracting(FcFrame::sof, FcFrame::eof)
                .containsExactly(0x35, 0x41);
        assertThat(device.take()).containsExactly(data(LOCAL, ALIAS, "deadbeef"));
    }

    @Test
    void theSessionAloneDecidesWhichPortGetsAFrame() {
        ScriptedDevice neighbour = site.device("06");
        loggedIn().send(data(neighbour.id, REMOTE, "deadbeef"));

        assertThat(neighbour.take()).isEmpty();
        assertThat(device.take()).containsExactly(data(LOCAL, ALIAS, "deadbeef"));
    }

    @Test
    void framesOutsideIpTovOrWithoutAStampAreDiscardedAndTheSessionGoesOn() {
        Connection connection = loggedIn();
        for (long stamp :
                new long[] {fabric.now() - 5 * SECOND - 1, fabric.now() + 6 * SECOND, 0, fabric.now() - 5 * SECOND}) {
            connection.sendBytes(encapsulate("00", "00", stamp, 0x2E, INBOUND, 0x42));
        }

        assertThat(device.take()).hasSize(1);
        assertThat(site.discards.snapshot())
                .isEqualTo(Map.of(DiscardReason.STALE, 2L, DiscardReason.NO_TIME_STAMP, 1L));
    }

    @Test
    void aBadFcCrcOrDelimiterCostsOneFrame() {
        Connection connection = loggedIn();
        connection.sendBytes(
                encapsulate("00", "00", fabric.now(), 0x2E, INBOUND, 0x42).replace("deadbeef", "deadbeee"));
        connection.sendBytes(encapsulate("00", "00", fabric.now(), 0x28, INBOUND, 0x42));
        connection.send(INBOUND);

        assertThat(device.take()).hasSize(1);
        assertThat(site.discards.snapshot())
                .isEqualTo(Map.of(DiscardReason.BAD_CRC, 1L, DiscardReason.BAD_DELIMITER, 1L));
    }

    @Test
    void aSlowDevicePushesBackAndLosesNothing() {
        Connection connection = loggedIn();
        String frame = encapsulate("00", "00", fabric.now(), 0x36, data(LOCAL, REMOTE, "ab*2112"), 0x41);
        connection.sendBytes(frame.repeat(5000));

        assertThat(device.received).hasSize(5000);
        assertThat(site.discards.snapshot()).isEmpty();
    }

    @Test
    void ltestsGoOutAtOnceAndThenAtThePeersInterval() {
        Connection connection = peer.connect(site);
        connection.control(ScriptedPeer.controlRequest("e0000000 00030001 cafef00d" + THEIR_NAMES));
        time.advanceSeconds(6);

        assertThat(connection.takeFrames().subList(1, 4))
                .isEqualTo(IntStream.range(0, 3)
                        .mapToObj(count -> new ScriptedPeer.Received(
                                "00",
                                "04",
                                0xe8754700_00000000L + 3L * count * SECOND,
                                0x2E,
                                ScriptedPeer.controlRequest("e5000000 00030000 %08x".formatted(count) + THEIR_NAMES),
                                0x42))
                        .toList());
    }

    @Test
    void noLtestIsSentBeforeTheSessionIsOpenOrAfterItsUnbind() {
        sendLogin(ALIAS);
        Connection connection = peer.accepted.remove();
        String bind = connection.takeControl("22");
        time.advanceSeconds(3);
        assertThat(connection.take()).as("OPEN PENDING").isEmpty();

        connection.control(
                ScriptedPeer.controlReply("e0000000 00010001" + bind.substring(16) + "00000000 0000" + HANDLE));
        time.advanceSeconds(2);
        assertThat(connection.takeFrames())
                .as("OPEN")
                .filteredOn(frame -> frame.payload().startsWith("e5"))
                .hasSize(3);

        fabric.await(site.sessions.end(1));
        String unbind = expectUnbind(connection);
        time.advanceSeconds(2);
        assertThat(connection.take()).as("while the UNBIND is unanswered").isEmpty();

        connection.control(ScriptedPeer.controlReply(unbind + "00000000"));
        time.advanceSeconds(2);
        assertThat(connection.take()).as("unbound").isEmpty();
        assertThat(connection.raw.closeCause()).isNull();
    }

    @Test
    void ltestsKeepASessionOpenHoweverOldTheirStamps() {
        Connection connection = loggedIn();
        for (int count = 0; count < 5; count++) {
            time.advanceSeconds(19);
            String test = ScriptedPeer.controlRequest("e5000000 000a0000 %08x".formatted(count) + OUR_NAMES);
            connection.sendBytes(encapsulate("00", "04", fabric.now() - 60 * SECOND, 0x2E, test, 0x42));
        }
        time.advanceMillis(19_999);
        assertThat(connection.take()).isEmpty();
        time.advanceMillis(1);

        expectUnbind(connection);
        assertThat(device.take()).containsExactly(LOGOUT);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "000b0000 00000000 2000000000000005 2000000000000009",
                "000a0000 00000001 2000000000000005 2000000000000009",
                "000a0000 00000000 2000000000000009 2000000000000005",
                "000a0000 00000000"
            })
    void anLtestWithWrongContentsEndsTheSession(String words) {
        Connection connection = loggedIn();
        connection.send("00", "04", ScriptedPeer.controlRequest("e5000000" + words));

        expectUnbind(connection);
        assertThat(device.take()).containsExactly(LOGOUT);
    }

    @Test
    void withAnIntervalOfZeroNoLtestIsAskedForOrSent() {
        new SessionSite(fabric, 3, Duration.ZERO, WanPolicy.PLAIN)
                .device("07")
                .send(Frames.request("020200", LOCAL, 1, Frames.login("03", "07")));
        Connection connection = peer.accepted.remove();
        String bind = connection.takeControl("22");
        connection.control(ScriptedPeer.controlReply(bind + "00000000 00000777"));
        time.advanceSeconds(600);

        assertThat(bind).startsWith("e000000000000001");
        assertThat(connection.takeFrames())
                .extracting(ScriptedPeer.Received::flags)
                .containsExactly(ScriptedPeer.SPECIAL);
    }

    @Test
    void anLtestWithoutAStampDoesNotCount() {
        Connection connection = loggedIn();
        time.advanceSeconds(10);
        connection.control(ScriptedPeer.controlRequest("e5000000 000a0000 00000000" + OUR_NAMES));
        time.advanceSeconds(10);

        expectUnbind(connection);
        assertDiscards(DiscardReason.NO_TIME_STAMP, 1);
    }

    @Test
    void anUnknownControlCommandIsIgnored() {
        Connection connection = loggedIn();
        connection.control(ScriptedPeer.controlRequest("42000000"));

        assertThat(connection.take()).isEmpty();
        assertDiscards(DiscardReason.BAD_SESSION_CONTROL, 1);
    }
}
