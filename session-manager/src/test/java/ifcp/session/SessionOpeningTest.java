package ifcp.session;

import static ifcp.testing.fabric.Frames.rejection;
import static ifcp.testing.fabric.Frames.reply;
import static ifcp.testing.fabric.Frames.request;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.testing.fabric.Frames;
import ifcp.testing.session.ScriptedPeer;
import ifcp.testing.session.ScriptedPeer.Connection;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SessionOpeningTest extends SessionFixture {
    private static final String LESSER_ALIAS = "020200";
    private static final String FROM_LESSER = Frames.name("01") + Frames.name("05");

    private void assertLoginRejected(String reason) {
        assertThat(device.take()).containsExactly(reply(LOCAL, ALIAS, 0x10, rejection(reason)));
    }

    @Test
    void aPlogiWaitsForCbindAndThenCrossesUnchanged() {
        sendLogin(ALIAS);
        Connection connection = peer.accepted.remove();
        String bind = connection.takeControl("22");
        assertThat(bind).matches("e0000000000a0001.{8}" + OUR_NAMES);
        assertThat(connection.raw.wire().remoteAddress().getHostString()).isEqualTo("127.0.0.1");

        connection.control(ScriptedPeer.controlReply("e0000000 00000001" + bind.substring(16) + "00000000 00000777"));
        assertThat(connection.take())
                .containsExactly("00 01 " + request(REMOTE, LOCAL, 0x10, Frames.login("03", "05")));
    }

    @Test
    void aCbindFromThePeerOpensASession() {
        Connection connection = peer.connect(site);
        connection.control(ScriptedPeer.controlRequest("e0000000 00000001 cafef00d" + THEIR_NAMES));
        assertThat(connection.takeControl("23")).matches("e0000000000a0001cafef00d" + THEIR_NAMES + "000000000000.{4}");

        connection.send("00", ScriptedPeer.SPECIAL, request("777777", "888888", 3, Frames.login("03", "09")));
        device.send(reply(ALIAS, LOCAL, 3, Frames.login("02", "05")));
        assertThat(device.take()).containsExactly(request(LOCAL, ALIAS, 3, Frames.login("03", "09")));
        assertThat(connection.take()).containsExactly("03 01 " + reply(REMOTE, LOCAL, 3, Frames.login("02", "05")));
    }

    @ParameterizedTest
    @CsvSource({"16, 0900", "17, 090d", "19, 0929", "20, 0900", "21, 0900", "22, 0900", "99, 0900"})
    void aFailedCbindRejectsThePlogiAndLeavesTheConnectionUnbound(int status, String reason) {
        sendLogin(ALIAS);
        Connection connection = peer.accepted.remove();
        answerBind(connection, "00000001", status);
        assertLoginRejected(reason);

        sendLogin(ALIAS);
        assertThat(peer.accepted).isEmpty();
        assertThat(connection.takeControl("22")).startsWith("e0");
    }

    @ParameterizedTest
    @CsvSource({"00000002, 09, 05, 21", "00000101, 09, 05, 20", "00000001, 09, 06, 17", "00000001, 08, 05, 17"})
    void aCbindIsRefusedWithItsStatusAndMayBeTriedAgain(String terms, String source, String destination, int status) {
        Connection connection = peer.connect(site);

        assertThat(bind(connection, terms, Frames.name(source) + Frames.name(destination)))
                .isEqualTo(status);
        assertThat(bind(connection, "00000001", THEIR_NAMES)).isZero();
    }

    @Test
    void aCbindCannotClaimToComeFromALocalPort() {
        site.device("06");

        assertThat(bind(peer.connect(site), "00000001", Frames.name("06") + Frames.name("05")))
                .isEqualTo(17);
    }

    @Test
    void withoutTimeNoSessionOpensInEitherDirection() {
        site.synchronizedTime = false;
        sendLogin(ALIAS);

        assertLoginRejected("0900");
        assertThat(peer.accepted).isEmpty();
        assertThat(bind(peer.connect(site), "00000001", THEIR_NAMES)).isEqualTo(22);
    }

    @Test
    void aPlogiToAnAddressWithoutADescriptorIsRejected() {
        sendLogin("020200");

        assertThat(device.take()).containsExactly(reply(LOCAL, "020200", 0x10, rejection("091f")));
        assertThat(peer.accepted).isEmpty();
    }

    @Test
    void nothingButAPlogiOpensASession() {
        device.send(Frames.data(ALIAS, LOCAL, "deadbeef"));
        peer.connect(site).send(Frames.data(LOCAL, REMOTE, "deadbeef"));

        assertThat(peer.accepted).isEmpty();
        assertThat(device.take()).isEmpty();
        assertDiscards(DiscardReason.NO_SESSION, 2);
    }

    @Test
    void aLogoWithoutASessionIsAcceptedOnTheSpot() {
        assertThat(device.ask(ALIAS, "05000000 00" + LOCAL + Frames.name("05"))).isEqualTo(Frames.ACCEPT);
        assertThat(peer.accepted).isEmpty();
    }

    @Test
    void connectingTimesOut() {
        fabric.network.silence(peer.portal);
        sendLogin(ALIAS);
        time.advanceMillis(4999);
        assertThat(device.take()).isEmpty();
        time.advanceMillis(1);

        assertLoginRejected("0929");
    }

    @Test
    void anUnansweredCbindTimesOut() {
        sendLogin(ALIAS);
        time.advanceSeconds(5);

        assertLoginRejected("0900");
        assertThat(peer.accepted.remove().raw.closeCause()).contains("reset");
    }

    @Test
    void aConnectionLostBeforeTheResponseRejectsThePlogi() {
        sendLogin(ALIAS);
        peer.accepted.remove().raw.wire().reset();
        time.settle();

        assertLoginRejected("0900");
    }

    @ParameterizedTest
    @CsvSource({"00000101", "00000002"})
    void aSuccessOnOtherTermsIsNoSuccess(String terms) {
        sendLogin(ALIAS);
        Connection connection = peer.accepted.remove();
        answerBind(connection, terms, 0);

        assertLoginRejected("0900");
        assertThat(connection.raw.closeCause()).contains("reset");
    }

    @Test
    void aResponseForOtherPortsOpensNothing() {
        sendLogin(ALIAS);
        Connection connection = peer.accepted.remove();
        String bind = connection.takeControl("22");
        connection.control(
                ScriptedPeer.controlReply(bind.replace(Frames.name("09"), Frames.name("08")) + "00000000 00000777"));

        assertLoginRejected("0900");
        assertThat(connection.take()).isEmpty();
    }

    @Test
    void inACollisionTheGreaterSourceNameWinsAndOurPlogiUsesItsConnection() {
        sendLogin(ALIAS);
        Connection theirs = peer.connect(site);
        theirs.control(ScriptedPeer.controlRequest("e0000000 00000001 cafef00d" + THEIR_NAMES));

        List<ScriptedPeer.Received> frames = theirs.takeFrames();
        assertThat(frames.getFirst().payload().substring(56, 64)).isEqualTo("00000000");
        assertThat(frames.getLast().content()).isEqualTo(request(REMOTE, LOCAL, 0x10, Frames.login("03", "05")));
        assertThat(peer.accepted.remove().raw.closeCause()).isEqualTo("closed by the peer");
    }

    @Test
    void aCollisionOnOneConnectionIsDecidedTheSameWay() {
        sendLogin(ALIAS);
        Connection shared = peer.accepted.remove();
        String ours = shared.takeControl("22");
        assertThat(bind(shared, "00000001", THEIR_NAMES)).isZero();
        shared.control(ScriptedPeer.controlReply(ours + "00000012 00000000"));
        shared.send(Frames.data(LOCAL, REMOTE, "deadbeef"));

        assertThat(device.take()).containsExactly(Frames.data(LOCAL, ALIAS, "deadbeef"));
    }

    @Test
    void inACollisionTheLesserSourceNameLosesEvenIfItsCbindComesLate() {
        peer.addPort("01", "0a0b0d");
        sendLogin(LESSER_ALIAS);
        Connection ours = peer.accepted.remove();
        assertThat(bind(peer.connect(site), "00000001", FROM_LESSER)).isEqualTo(18);
        answerBind(ours, "00000001", 0);
        assertThat(bind(peer.connect(site), "00000001", FROM_LESSER)).isEqualTo(18);

        assertThat(ours.take()).singleElement().asString().contains(Frames.login("03", "05"));
        assertThat(ours.raw.closeCause()).isNull();
        time.advanceSeconds(5);
        assertThat(bind(peer.connect(site), "00000001", FROM_LESSER)).isZero();
    }

    @Test
    void afterStatus18ThePlogiWaitsForThePeersCbind() {
        sendLogin(ALIAS);
        answerBind(peer.accepted.remove(), "00000001", 18);
        time.advanceSeconds(4);
        Connection theirs = peer.connect(site);
        theirs.control(ScriptedPeer.controlRequest("e0000000 00000001 cafef00d" + THEIR_NAMES));

        assertThat(theirs.take()).hasSize(2).last().asString().contains(Frames.login("03", "05"));
        assertThat(device.take()).isEmpty();
    }

    @Test
    void afterStatus18ThePlogiDoesNotWaitForEver() {
        sendLogin(ALIAS);
        answerBind(peer.accepted.remove(), "00000001", 18);
        time.advanceSeconds(5);

        assertLoginRejected("0900");
    }

    @Test
    void aCbindForAnOpenPairReplacesTheSessionOfARestartedPeer() {
        Connection old = loggedIn();
        Connection fresh = peer.connect(site);

        assertThat(bind(fresh, "00000001", THEIR_NAMES)).isZero();
        assertThat(old.raw.closeCause()).contains("reset");
        assertThat(device.take()).containsExactly(LOGOUT);
        assertThat(site.sessions.openCount()).isEqualTo(1);
        device.send(reply(ALIAS, LOCAL, 0xFFFE, Frames.ACCEPT));
        assertThat(fresh.take()).as("the accept of the gateway's own LOGO").isEmpty();
    }

    @Test
    void aSpareConnectionThatThePeerClosesAsWeTakeItIsReplaced() {
        sendLogin(ALIAS);
        Connection spare = peer.accepted.remove();
        answerBind(spare, "00000001", 16);
        device.take();
        sendLogin(ALIAS);
        spare.raw.wire().close();
        time.settle();

        assertThat(peer.accepted.remove().takeControl("22")).startsWith("e0");
        assertThat(device.take()).isEmpty();
    }

    @Test
    void unboundConnectionsAreClosedWhenIdle() {
        sendLogin(ALIAS);
        Connection dialed = peer.accepted.remove();
        answerBind(dialed, "00000001", 16);
        // Otherwise the gateway would use the connection to try again.
        peer.removePort("09");
        Connection accepted = peer.connect(site);
        time.advanceSeconds(30);
        assertThat(dialed.raw.closeCause()).isEqualTo("closed by the peer");
        assertThat(accepted.raw.closeCause()).isNull();
        time.advanceSeconds(30);

        assertThat(accepted.raw.closeCause()).isEqualTo("closed by the peer");
    }

    @Test
    void aPeerIsReachedOverIpv6() throws IOException {
        ScriptedPeer other = new ScriptedPeer(fabric, "2001:db8::3");
        other.addPort("0a", REMOTE);
        sendLogin(device.addressOf("0a"));

        assertThat(other.accepted.remove().takeControl("22")).endsWith(Frames.name("0a"));
    }

    @Test
    void aCbindBetweenPortsThatIsnsHidesFromEachOtherIsRefused() {
        fabric.stopIsns();
        fabric.startIsns(false);
        time.advanceSeconds(20);

        assertThat(bind(peer.connect(site), "00000001", THEIR_NAMES)).isEqualTo(17);
    }
}
