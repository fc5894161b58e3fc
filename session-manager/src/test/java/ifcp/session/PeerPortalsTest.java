package ifcp.session;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.testing.Hex;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.VirtualFabric;
import ifcp.testing.session.ScriptedPeer.Connection;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A peer with several portals (RFC 4171 section 4.2.2). Its first is 127.0.0.2. */
class PeerPortalsTest extends SessionFixture {
    private static final InetSocketAddress SECOND = VirtualNetwork.address("127.0.0.3", 3420);
    private static final String SECOND_PORTAL = "00000010 00000010 00*10 ffff7f000003 00000011 00000004 00000d5c ";
    private static final String FIRST_PORTAL = SECOND_PORTAL.replace("7f000003", "7f000002");
    private static final String NEEDS_IPSEC = "0000001b 00000004 00000003";

    private final Deque<Connection> atSecond = new ArrayDeque<>();

    private void addSecondPortal(String attributes) throws IOException {
        fabric.network.listen(time.newLoop(), SECOND, wire -> atSecond.add(peer.over(new RawPeer(wire))));
        peer.register(SECOND_PORTAL + attributes);
    }

    /** A server need not notify anybody of a portal's new attribute, so the port is registered anew. */
    private void announceAtFirstPortal(String attribute) {
        peer.removePort("09");
        peer.register(FIRST_PORTAL + attribute);
        peer.addPort("09", REMOTE);
    }

    private Connection connectFrom(String host) {
        return peer.over(RawPeer.connect(time, fabric.network, host, site.portal));
    }

    private SessionRecord onlySession() {
        assertThat(site.sessions.live()).hasSize(1);
        return site.sessions.live().getFirst();
    }

    private void assertTheLoginCrossesAtTheSecondPortal() {
        Connection connection = atSecond.remove();
        answerBind(connection, "00000001", 0);

        assertThat(connection.take())
                .containsExactly("00 01 " + Frames.request(REMOTE, LOCAL, 0x10, Frames.login("03", "05")));
        assertThat(onlySession().ends().remote().portal()).isEqualTo(SECOND);
    }

    @Test
    void aCbindMayComeFromAnyPortalAndFromNowhereElse() throws IOException {
        addSecondPortal("");

        assertThat(bind(connectFrom("127.0.0.4"), "00000001", THEIR_NAMES)).isEqualTo(17);
        assertThat(bind(connectFrom("127.0.0.3"), "00000001", THEIR_NAMES)).isZero();
        assertThat(onlySession().ends().remote().portal()).isEqualTo(SECOND);
    }

    @Test
    void whileTheFirstPortalWorksTheSecondIsNotTried() throws IOException {
        addSecondPortal("");

        loggedIn();
        time.advanceSeconds(5);

        assertThat(atSecond).isEmpty();
    }

    @Test
    void aPortalThatRefusesConnectionsCostsNoTime() throws IOException {
        addSecondPortal("");
        fabric.network.kill(peer.portal.getAddress());

        sendLogin(ALIAS);

        assertTheLoginCrossesAtTheSecondPortal();
    }

    @Test
    void aSilentPortalCostsOneSecond() throws IOException {
        addSecondPortal("");
        fabric.network.silence(peer.portal);

        sendLogin(ALIAS);
        time.advanceMillis(999);
        assertThat(atSecond).isEmpty();
        time.advanceMillis(1);

        assertTheLoginCrossesAtTheSecondPortal();
        time.advanceSeconds(10);
        assertThat(onlySession().state()).isEqualTo(SessionRecord.State.OPEN);
    }

    @Test
    void aPortalThatDropsTheCbindIsLeftForTheNext() throws IOException {
        addSecondPortal("");
        sendLogin(ALIAS);

        peer.accepted.remove().raw.wire().reset();
        time.settle();

        assertTheLoginCrossesAtTheSecondPortal();
    }

    @Test
    void aPortalThatNeverAnswersTheCbindIsLeftAfterItsTimeOut() throws IOException {
        addSecondPortal("");
        sendLogin(ALIAS);

        time.advanceSeconds(5);

        assertThat(peer.accepted.remove().raw.closeCause()).contains("reset");
        assertTheLoginCrossesAtTheSecondPortal();
    }

    @Test
    void whenEveryPortalFailsTheLoginIsRejectedAndEachCauseIsKept() {
        peer.register(SECOND_PORTAL);
        fabric.network.silence(peer.portal);

        sendLogin(ALIAS);
        time.advanceSeconds(5);

        assertThat(device.take()).containsExactly(Frames.reply(LOCAL, ALIAS, 0x10, Frames.rejection("0929")));
        assertThat(site.sessions.ended().getFirst().ending().orElseThrow().cause())
                .isEqualTo("cannot connect: from 127.0.0.1 to 127.0.0.3:3420: Connection refused;"
                        + " from 127.0.0.1 to 127.0.0.2:3420: connection timed out");
    }

    @Test
    void addingOrRemovingAPortalEndsNoSessionAndSendsNoRscn() {
        Connection connection = loggedIn();
        device.subscribe();

        peer.register(FIRST_PORTAL.replace("00000d5c", "00000001"));
        time.advanceSeconds(1);
        peer.deregister(FIRST_PORTAL.replace("00000d5c", "00000001"));
        time.advanceSeconds(1);

        assertThat(connection.take()).isEmpty();
        assertThat(device.take()).isEmpty();
        assertThat(onlySession().isLoggedIn()).isTrue();
    }

    @Test
    void aRemovedPortalIsNoLongerUsed() throws IOException {
        addSecondPortal("");
        peer.deregister(FIRST_PORTAL);

        assertThat(bind(peer.connect(site), "00000001", THEIR_NAMES)).isEqualTo(17);
        sendLogin(ALIAS);

        assertThat(peer.accepted).isEmpty();
        assertTheLoginCrossesAtTheSecondPortal();
    }

    /** Leaves a SCSI command in the network, on a connection that has failed. */
    private void loseSessionWithAnOpenCommand(Connection connection) {
        device.send("06" + ALIAS + "00" + LOCAL + "08 290000 00000000 0020ffff 00000000 00*11 01 2a 00*15 00000200");
        assertThat(connection.take()).hasSize(1);
        connection.raw.wire().reset();
        time.settle();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aRefusalProvesTheEndOfOldFramesOnlyAtThePortalThatTheyWentTo(boolean sessionsPortalIsRemoved) {
        peer.register(SECOND_PORTAL);
        Connection connection = loggedIn();
        if (sessionsPortalIsRemoved) peer.deregister(FIRST_PORTAL);
        else peer.stopListening();

        loseSessionWithAnOpenCommand(connection);

        assertThat(device.take().contains(LOGOUT)).isEqualTo(!sessionsPortalIsRemoved);
    }

    @Test
    void anotherPortalThatDoesNotKnowThePortProvesNothingOfOldFrames() throws IOException {
        addSecondPortal("");
        Connection connection = loggedIn();
        peer.deregister(FIRST_PORTAL);
        loseSessionWithAnOpenCommand(connection);

        answerBind(atSecond.remove(), "00000001", 17);

        assertThat(device.take()).isEmpty();
        time.advanceSeconds(10);
        assertThat(device.take()).contains(LOGOUT);
    }

    @Test
    void aUdpPortalHidesNoPortAndIsNeverCalled() throws IOException {
        peer.register(FIRST_PORTAL.replace("00000d5c", "00010d5c"));
        addSecondPortal("");
        peer.deregister(FIRST_PORTAL);

        sendLogin(device.addressOf("09"));

        assertThat(peer.accepted).isEmpty();
        assertTheLoginCrossesAtTheSecondPortal();
    }

    /** A session of a gateway of ours that has a certificate, one port, and the second portal. */
    private Connection sessionOfCertified(String number) {
        String wwn = "10000000000000" + number;
        fabric.network.prove("127.0.0.3", new PeerIdentity.Certified(Optional.of(Wwn.parse(wwn)), false, Set.of()));
        String entity = " 00000001 00000018 " + Hex.hex(("ifcp-" + wwn).getBytes(US_ASCII)) + "000000 ";
        String port = " 00000040 00000008 " + Frames.name(number);
        String registration = port + entity + "00*8" + entity + SECOND_PORTAL + port + "00000041 00000004 000a0b0d";
        RawPeer.connect(time, fabric.network, "127.0.0.3", VirtualFabric.ISNS)
                .send("0001 0001 %04x 8c00 0001 0000".formatted(Hex.bytes(registration).length) + registration);
        time.settle();
        Connection connection = connectFrom("127.0.0.3");
        assertThat(bind(connection, "00000001", Frames.name(number) + Frames.name("05")))
                .isZero();
        return connection;
    }

    @Test
    void aFrameOfTheWrongModeEndsNoSessionOfAnotherGatewayThatHasRegisteredThePortal() {
        sessionOfCertified("0a");

        sessionOfCertified("0b").send("00", "02", Frames.data(LOCAL, "0a0b0d", "deadbeef"));

        assertThat(onlySession().ends().remote().portName()).isEqualTo(Wwn.parse(Frames.name("0a")));
    }

    @Test
    void aSecurityBitmapIsIgnoredUnlessAskedFor() {
        announceAtFirstPortal(NEEDS_IPSEC);

        loggedIn();

        assertThat(onlySession().isLoggedIn()).isTrue();
    }

    @Test
    void aPortalThatNeedsIpsecGetsNothingInClearIfItsBitmapIsHonoured() throws IOException {
        site.manager.usePortals(new PortalPolicy(List.of(), Optional.of(false)));
        announceAtFirstPortal(NEEDS_IPSEC);

        sendLogin(ALIAS);
        assertThat(device.take()).containsExactly(Frames.reply(LOCAL, ALIAS, 0x10, Frames.rejection("0900")));
        assertThat(site.sessions.ended().getFirst().ending().orElseThrow().cause())
                .contains("127.0.0.2:3420 needs IPsec");
        assertThat(bind(peer.connect(site), "00000001", THEIR_NAMES)).isEqualTo(17);

        addSecondPortal("0000001b 00000004 00000001");
        sendLogin(ALIAS);
        assertThat(peer.accepted).isEmpty();
        assertTheLoginCrossesAtTheSecondPortal();
    }

    @ParameterizedTest
    @CsvSource({"true, 1, false", "true, 3, true", "true, 0, true", "false, 2, true", "false, 1, true"})
    void onlyAValidBitmapThatDiffersBarsAPortal(boolean weUseIpsec, int bitmap, boolean used) {
        site.manager.usePortals(new PortalPolicy(List.of(), Optional.of(weUseIpsec)));
        announceAtFirstPortal("0000001b 00000004 %08x".formatted(bitmap));

        sendLogin(ALIAS);

        assertThat(peer.accepted).hasSize(used ? 1 : 0);
    }
}
