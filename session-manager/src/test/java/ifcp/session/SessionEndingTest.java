package ifcp.session;

import static ifcp.testing.Hex.hex;
import static ifcp.testing.fabric.Frames.ACCEPT;
import static ifcp.testing.fabric.Frames.data;
import static ifcp.testing.fabric.Frames.rejection;
import static ifcp.testing.fabric.Frames.reply;
import static ifcp.testing.fabric.Frames.request;
import static ifcp.testing.session.ScriptedPeer.SPECIAL;
import static ifcp.testing.session.ScriptedPeer.controlReply;
import static ifcp.testing.session.ScriptedPeer.controlRequest;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.testing.fabric.Frames;
import ifcp.testing.session.ScriptedPeer;
import ifcp.testing.session.ScriptedPeer.Connection;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The events of RFC 4172 table 2, and the steps of UNBIND. */
class SessionEndingTest extends SessionFixture {
    private static final String UNBIND = "e4000000 12345678 0000" + HANDLE + " 00*8";

    private Connection pendingLogin() {
        sendLogin(ALIAS);
        Connection connection = peer.accepted.remove();
        answerBind(connection, "00000001", 0);
        connection.take();
        return connection;
    }

    private Connection unbinding() {
        Connection connection = loggedIn();
        peer.removePort("09");
        device.take();
        return connection;
    }

    @Test
    void theAcceptOfOurLogoEndsItAndTheConnectionIsUsedAgain() {
        Connection connection = loggedIn();
        device.send(request(ALIAS, LOCAL, 7, "05000000 00" + LOCAL + Frames.name("05")));
        assertThat(connection.take())
                .containsExactly("00 01 " + request(REMOTE, LOCAL, 7, "05000000 00000001" + Frames.name("05")));
        connection.send(reply(LOCAL, REMOTE, 7, ACCEPT));

        assertThat(device.take()).containsExactly(reply(LOCAL, ALIAS, 7, ACCEPT));
        connection.control(controlReply(expectUnbind(connection) + "00000000"));
        assertThat(site.sessions.openCount()).isZero();
        sendLogin(ALIAS);
        assertThat(connection.takeControl("22")).startsWith("e0");
    }

    @Test
    void theAcceptOfThePeersLogoCrossesBeforeTheUnbind() {
        Connection connection = loggedIn();
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 7, "05000000 00000001" + Frames.name("09")));
        device.send(reply(ALIAS, LOCAL, 7, ACCEPT));

        assertThat(device.take()).containsExactly(request(LOCAL, ALIAS, 7, "05000000 00" + ALIAS + Frames.name("09")));
        List<String> frames = connection.take();
        assertThat(frames).hasSize(2).startsWith("05 01 " + reply(REMOTE, LOCAL, 7, ACCEPT));
        assertThat(frames.getLast()).startsWith("00 04 " + controlRequest("e4000000"));
    }

    @Test
    void aRejectedPlogiEndsIt() {
        Connection connection = pendingLogin();
        connection.send(reply(LOCAL, REMOTE, 0x10, rejection("0900")));

        assertThat(device.take()).containsExactly(reply(LOCAL, ALIAS, 0x10, rejection("0900")));
        expectUnbind(connection);
    }

    @Test
    void aRejectedSecondPlogiAlsoLogsTheFirstLoginOut() {
        Connection connection = loggedIn();
        sendLogin(ALIAS);
        connection.take();
        connection.send(reply(LOCAL, REMOTE, 0x10, rejection("0900")));

        assertThat(device.take()).hasSize(2).endsWith(LOGOUT);
        expectUnbind(connection);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theRejectOfOneOfTwoCrossedPlogisDoesNot(boolean rejectComesFirst) {
        Connection connection = pendingLogin();
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 0x10, Frames.login("03", "09")));
        if (!rejectComesFirst) device.send(reply(ALIAS, LOCAL, 0x10, Frames.login("02", "05")));
        connection.send(reply(LOCAL, REMOTE, 0x10, rejection("0e00")));
        if (rejectComesFirst) device.send(reply(ALIAS, LOCAL, 0x10, Frames.login("02", "05")));

        assertThat(connection.take()).containsExactly("03 01 " + reply(REMOTE, LOCAL, 0x10, Frames.login("02", "05")));
        assertThat(device.take()).hasSize(2);
    }

    @Test
    void aLostConnectionSendsLogoToTheLocalPort() {
        loggedIn().raw.wire().close();
        time.settle();

        assertThat(device.take()).containsExactly(LOGOUT);
        assertThat(site.sessions.openCount()).isZero();
    }

    @Test
    void aPlogiThatWasUnderWayIsRejectedRatherThanLeftWaiting() {
        pendingLogin().raw.wire().reset();
        time.settle();

        assertThat(device.take()).containsExactly(reply(LOCAL, ALIAS, 0x10, rejection("0900")), LOGOUT);
    }

    @Test
    void anUnbindFromThePeerIsAnsweredAndNotRepeated() {
        Connection connection = loggedIn();
        connection.control(controlRequest(UNBIND));

        assertThat(connection.takeControl("23")).isEqualTo(hex(UNBIND + " 00000000"));
        assertThat(device.take()).containsExactly(LOGOUT);
        connection.control(controlRequest(UNBIND));
        assertThat(connection.takeControl("23")).isEqualTo(hex(UNBIND + " 00000012"));
        assertThat(bind(connection, "00000001", THEIR_NAMES)).isZero();
    }

    @Test
    void anUnbindWithAnotherHandleFails() {
        Connection connection = loggedIn();
        connection.control(controlRequest(UNBIND.replace(HANDLE, "0778")));

        assertThat(connection.takeControl("23")).endsWith("00000012");
        assertThat(device.take()).isEmpty();
    }

    @Test
    void whileUnbindingOnlyAnUnbindIsHeard() {
        Connection connection = unbinding();
        String ours = expectUnbind(connection);
        connection.send(data(LOCAL, REMOTE, "deadbeef"));
        connection.control(controlRequest(UNBIND));
        assertThat(connection.takeControl("23")).endsWith("00000000");
        connection.control(controlReply(ours + "00000000"));

        assertThat(device.take()).isEmpty();
        assertThat(connection.raw.closeCause()).isNull();
        assertThat(site.sessions.openCount()).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"00000010", "00000012"})
    void aFailedUnbindResetsTheConnection(String status) {
        Connection connection = unbinding();
        connection.control(controlReply(expectUnbind(connection) + status));

        assertThat(connection.raw.closeCause()).contains("reset");
    }

    @Test
    void anUnansweredUnbindResetsTheConnection() {
        Connection connection = unbinding();
        time.advanceMillis(4999);
        assertThat(connection.raw.closeCause()).isNull();
        time.advanceMillis(1);

        assertThat(connection.raw.closeCause()).contains("reset");
    }

    @Test
    void theRemovalOfTheRemotePortEndsIt() {
        Connection connection = loggedIn();
        peer.removePort("09");

        expectUnbind(connection);
        assertThat(device.take()).containsExactly(LOGOUT);
    }

    @Test
    void aNewAddressOfTheRemotePortEndsItAndKeepsTheAlias() {
        Connection connection = loggedIn();
        peer.addPort("09", "0a0b0d");
        expectUnbind(connection);
        assertThat(device.take()).containsExactly(LOGOUT);

        sendLogin(ALIAS);
        Connection next = peer.accepted.remove();
        answerBind(next, "00000001", 0);
        assertThat(next.take()).singleElement().asString().startsWith("00 01 220a0b0d");
    }

    @Test
    void aNewSymbolicNameOfTheRemotePortDoesNot() {
        Connection connection = loggedIn();
        peer.register("00000040 00000008" + Frames.name("09") + "00000043 00000004 61620000");

        assertThat(connection.take()).isEmpty();
        assertThat(device.take()).isEmpty();
    }

    @Test
    void aFabricLogoutEndsIt() {
        Connection connection = loggedIn();

        assertThat(device.ask("fffffe", "05000000 00" + LOCAL + Frames.name("05")))
                .isEqualTo(ACCEPT);
        expectUnbind(connection);
    }

    @Test
    void anImplicitLogoutEndsItWithoutALogo() {
        Connection connection = loggedIn();
        device.logIn();

        expectUnbind(connection);
        assertThat(device.take()).isEmpty();
    }

    @Test
    void theLossOfTimeEndsIt() {
        Connection connection = loggedIn();
        site.synchronizedTime = false;
        device.send(data(ALIAS, LOCAL, "deadbeef"));
        time.advanceSeconds(1);

        expectUnbind(connection);
        assertThat(device.take()).containsExactly(LOGOUT);
        assertDiscards(DiscardReason.NO_TIME, 1);
    }

    @Test
    void aBadHeaderCrcEndsItAndNothingAfterItIsDelivered() {
        Connection connection = loggedIn();
        String frame = ScriptedPeer.encapsulate("00", "00", fabric.now(), 0x2E, data(LOCAL, REMOTE, "deadbeef"), 0x42);
        connection.sendBytes(frame.replace("e8754700", "e8754701") + frame);

        expectUnbind(connection);
        assertThat(device.take()).containsExactly(LOGOUT);
        assertDiscards(DiscardReason.BAD_HEADER_CRC, 1);
        time.advanceSeconds(5);
        assertThat(connection.raw.closeCause()).contains("reset");
    }

    @ParameterizedTest
    @ValueSource(strings = {"05", "06"})
    void aControlFrameWithOtherFlagsEndsIt(String flags) {
        Connection connection = loggedIn();
        connection.send("00", flags, controlRequest("e5000000 000a0000 00000000" + OUR_NAMES));

        expectUnbind(connection);
    }

    @Test
    void aFrameOfTheWrongModeResetsEverySessionWithThatGatewayAndNoOther() throws IOException {
        peer.addPort("0a", "0a0b0d");
        ScriptedPeer third = new ScriptedPeer(fabric, "127.0.0.3");
        third.addPort("0b", REMOTE);
        Connection first = loggedIn();
        Connection second = peer.connect(site);
        Connection unrelated = third.connect(site);
        bind(second, "00000001", Frames.name("0a") + Frames.name("05"));
        bind(unrelated, "00000001", Frames.name("0b") + Frames.name("05"));
        first.send("00", "02", data(LOCAL, REMOTE, "deadbeef"));

        for (Connection connection : List.of(first, second)) {
            assertThat(connection.take()).isEmpty();
            assertThat(connection.raw.closeCause()).contains("reset");
        }
        assertThat(unrelated.raw.closeCause()).isNull();
        assertThat(device.take()).containsExactly(LOGOUT, Frames.logoutOnBehalf(LOCAL, "020200", "0a"));
    }

    @Test
    void thePeersOwnCbindDoesNotConfirmThatAnOpenWriteIsGoneButItsFirstFrameDoes() {
        loggedIn();
        time.advanceSeconds(6);
        device.send("06" + ALIAS + "00" + LOCAL + "08 290000 00 00 0000 0003 ffff 00000000 00*11 01 2a 00*15 00000800");
        Connection displacing = peer.connect(site);

        assertThat(bind(displacing, "00000001", THEIR_NAMES)).isZero();
        time.advanceMillis(500);
        assertThat(device.take()).isEmpty();

        displacing.send("00", "04", ScriptedPeer.controlRequest("e5000000 000a0000 00000000" + THEIR_NAMES));
        assertThat(device.take()).containsExactly(LOGOUT);
    }
}
