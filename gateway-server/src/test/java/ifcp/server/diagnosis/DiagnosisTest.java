package ifcp.server.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.isns.codec.IsnsException;
import ifcp.port.dcb.DcbReport;
import ifcp.port.dcb.DcbState;
import ifcp.port.fcoe.FakeEthernet;
import ifcp.server.diagnosis.Finding.Link;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Breaks each link that {@code ifcp why} knows, between a host at site 1 and a disk at site 2. */
class DiagnosisTest {
    private static final Wwn HOST = Wwn.parse(Frames.name("05"));
    private static final Wwn DISK = Wwn.parse(Frames.name("09"));

    private final VirtualFabric fabric = new VirtualFabric();
    private GatewaySite near;
    private GatewaySite far;
    private ScriptedDevice host;
    private ScriptedDevice disk;

    @BeforeEach
    void zone() throws IsnsException {
        fabric.stopIsns();
        fabric.startIsns(false);
        fabric.zone("db", "05", "09");
        near = new GatewaySite(fabric, 1);
    }

    @AfterEach
    void dropConnections() {
        fabric.network.cutAll();
        fabric.time.settle();
    }

    private void attachBoth(String farSettings) {
        far = new GatewaySite(fabric, 2, farSettings);
        host = near.device("05");
        disk = far.device("09");
    }

    private void sendLogin() {
        host.send(Frames.request(host.addressOf("09"), host.id, 0x10, Frames.login("03", "05")));
    }

    private void answerLogin(String payload) {
        String plogi = disk.take().getFirst();
        disk.send(Frames.reply(plogi.substring(10, 16), disk.id, 0x10, payload));
        host.take();
    }

    private void logIn() {
        sendLogin();
        answerLogin(Frames.login("02", "09"));
    }

    private List<Finding> why() {
        List<Finding> findings = fabric.await(Diagnosis.of(near.gateway, HOST, DISK));
        assertThat(findings).map(Finding::link).isSorted();
        return findings;
    }

    private void assertBroken(Link link, String detail, String remedy) {
        List<Finding> findings = why();
        assertThat(findings)
                .filteredOn(finding -> finding.verdict() == Finding.Verdict.BROKEN)
                .containsExactly(findings.getLast());
        assertThat(findings.getLast().link()).isEqualTo(link);
        assertThat(findings.getLast().detail()).contains(detail);
        assertThat(findings.getLast().remedy()).contains(remedy);
    }

    @Test
    void aWholeChainHoldsFromEitherEndAndInEitherOrder() {
        attachBoth("");
        logIn();

        for (List<Finding> findings : List.of(why(), fabric.await(Diagnosis.of(far.gateway, HOST, DISK)))) {
            assertThat(findings)
                    .map(Finding::link)
                    .containsExactly(
                            Link.LOGGED_IN,
                            Link.REGISTERED,
                            Link.ZONED,
                            Link.PORTAL_REACHABLE,
                            Link.CLOCKS_AGREE,
                            Link.SESSION_OPEN);
            assertThat(findings).map(Finding::verdict).containsOnly(Finding.Verdict.OK);
        }
        assertThat(host.take()).isEmpty();
        assertThat(disk.take()).isEmpty();
    }

    @Test
    void twoLocalPortsNeedNoSession() {
        near.device("05");
        near.device("09");

        assertThat(why()).map(Finding::verdict).containsOnly(Finding.Verdict.OK);
        assertThat(why().getLast().detail()).startsWith("none is needed");
    }

    @Test
    void notLoggedIn() {
        new GatewaySite(fabric, 2).device("09");

        assertBroken(Link.LOGGED_IN, "neither port is logged in", "cable");
    }

    @Test
    void notLoggedInBecauseThePortIsDisabled() {
        attachBoth("");
        fabric.await(near.gateway.ports().setEnabled(near.port, false));

        assertThat(host.cleared).isTrue();
        assertBroken(Link.LOGGED_IN, "neither", "ifcp ports enable 1");
    }

    @Test
    void notLoggedInBecauseTheLinkIsDown() {
        FakeEthernet ethernet = new FakeEthernet();
        ethernet.problem = "eth1 is down";
        near.gateway.ports().attach(ethernet.port(fabric.time.newLoop(), 0, near.discards));

        assertBroken(Link.LOGGED_IN, "neither", "Port eth1 is down");
    }

    @Test
    void notLoggedInForWantOfADomain() {
        fabric.stopIsns();
        near = new GatewaySite(fabric, 3, "addressMode: transparent");

        assertBroken(Link.LOGGED_IN, "neither", "Without a domain ID");
    }

    @Test
    void notRegisteredBecauseIsnsIsAway() {
        fabric.stopIsns();
        near.device("05");

        assertBroken(Link.REGISTERED, "is not in iSNS: iSNS server 127.0.0.99:3205", "Start the iSNS server");
    }

    @Test
    void notRegisteredBecauseIsnsIsSilent() {
        near.device("05");
        fabric.network.silence(VirtualFabric.ISNS);

        assertBroken(Link.REGISTERED, "did not answer", "Start the iSNS server");
    }

    @Test
    void notRegisteredBecauseAnotherGatewayHasTheName() {
        new GatewaySite(fabric, 2).device("05");
        near.device("05");

        assertBroken(Link.REGISTERED, "iSNS refuses it", "same WWPN");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theOtherPortIsNotRegistered(boolean openZoning) {
        fabric.stopIsns();
        if (openZoning) fabric.startIsns(true);
        else fabric.resumeIsns(false);
        fabric.time.advanceSeconds(5);
        near.device("05");

        assertBroken(Link.REGISTERED, "iSNS does not have " + DISK, "At its gateway, run: ifcp why");
    }

    @Test
    void portsThatSawEachOtherAreNotBlamedOnAnAbsentIsns() {
        attachBoth("");
        logIn();
        fabric.stopIsns();

        assertThat(why())
                .hasSize(6)
                .filteredOn(finding -> finding.verdict() != Finding.Verdict.OK)
                .singleElement()
                .satisfies(finding -> assertThat(finding.detail()).contains("as iSNS last said"));
    }

    @Test
    void theOtherPortMayBelongToADisabledPortHere() {
        near.device("05");
        fabric.await(near.gateway.ports().setEnabled(near.otherPort, false));

        assertBroken(Link.REGISTERED, "iSNS does not have", "If it belongs here: Port two is disabled");
    }

    @Test
    void aDeletedDescriptorIsNamedAndStaysDeleted() {
        attachBoth("");
        fabric.await(near.gateway.fabric().forget(DISK));

        assertBroken(Link.REGISTERED, "has no descriptor", "ifcp descriptors refresh " + DISK);
        assertThat(fabric.await(near.gateway.fabric().descriptors())).isEmpty();
    }

    @Test
    void askingEndsNoSessionWhileIsnsStillLacksTheFarGateway() {
        attachBoth("");
        logIn();
        far.gateway.reconfigure(far.gateway.config(), List.of(VirtualNetwork.address("127.0.0.98", 3205)));
        fabric.stopIsns();
        fabric.startIsns(true);
        fabric.time.advanceSeconds(5);

        assertThat(fabric.await(near.gateway.fabric().refresh(DISK))).isTrue();
        assertThat(why().getLast().detail()).startsWith("session 1 has been open");
    }

    @Test
    void aFirewallThatLetsOnlyThePeerConnectBreaksNoSessionOfItsMaking() {
        attachBoth("");
        logIn();
        fabric.network.silence(near.gateway.portal());

        assertThat(fabric.await(Diagnosis.of(far.gateway, HOST, DISK)))
                .hasSize(6)
                .map(Finding::verdict)
                .doesNotContain(Finding.Verdict.BROKEN);
    }

    @Test
    void notZoned() throws IsnsException {
        attachBoth("");
        fabric.zone("db", "05", "0a");
        assertBroken(Link.ZONED, HOST + " is in db", "ifcp zone add ZONE " + HOST + " " + DISK);

        fabric.zone("db", "09");
        assertBroken(Link.ZONED, HOST + " is in none", "ifcp zone add");
    }

    @Test
    void thePortalIsBehindAFirewall() {
        attachBoth("");
        logIn();
        fabric.network.silence(far.gateway.portal());

        assertBroken(Link.PORTAL_REACHABLE, "127.0.0.2:3420: connection timed out", "firewalls");
    }

    @Test
    void thePortalIsAdvertisedWrongly() {
        attachBoth("advertise: 127.0.0.7");

        assertBroken(Link.PORTAL_REACHABLE, "127.0.0.7:3420: Connection refused", "advertise");
    }

    @Test
    void thisGatewayHasNoTime() {
        attachBoth("");
        near.synchronizedTime = false;

        assertBroken(Link.CLOCKS_AGREE, "this gateway has no time", "time.servers");
    }

    @ParameterizedTest
    @ValueSource(strings = {"refuse", "forward"})
    void theFarGatewayHasNoTime(String rule) {
        attachBoth("time: {unsynchronized: " + rule + "}");
        far.synchronizedTime = false;
        sendLogin();

        assertBroken(Link.CLOCKS_AGREE, "the far gateway had no time", "At the far gateway");
    }

    @ParameterizedTest
    @CsvSource({"7, 7.0 s after", "-60, 60.0 s before"})
    void theClocksDiffer(long error, String measured) {
        attachBoth("");
        far.clockErrorSeconds = error;
        sendLogin();

        assertThat(disk.take()).isEmpty();
        assertBroken(Link.CLOCKS_AGREE, "stamped " + measured + " it arrived", "the same time.servers");

        far.clockErrorSeconds = 0;
        fabric.time.advanceSeconds(10);
        assertBroken(Link.SESSION_OPEN, "not logged in to each other", "issue_lip");
    }

    @Test
    void nobodyHasAskedForASession() {
        attachBoth("");

        assertBroken(Link.SESSION_OPEN, "no port login", "ifcp ping " + DISK);
        assertThat(near.gateway.sessions().live()).isEmpty();
    }

    @Test
    void bothPortsAreInitiators() {
        attachBoth("");
        for (ScriptedDevice device : List.of(host, disk)) device.nameServer("021f", "00" + device.id + "00000208");

        assertBroken(Link.SESSION_OPEN, "no port login", "Both ports are initiators");
    }

    @Test
    void theDiskRejectsTheHost() {
        attachBoth("");
        sendLogin();
        answerLogin(Frames.rejection("0900"));

        assertBroken(Link.SESSION_OPEN, "the port login was rejected", "LUN masking");
    }

    @Test
    void theGatewaysAreInDifferentAddressModes() {
        attachBoth("addressMode: transparent");
        sendLogin();

        assertBroken(Link.SESSION_OPEN, "different address modes", "the same addressMode");
    }

    @Test
    void theOtherPortsAddressIsTakenHere() {
        // A gateway's domain follows from its name, and this one's is 01, where translation mode puts every port.
        int number = IntStream.range(3, 250)
                .filter(n -> Long.remainderUnsigned(0x1000525400fe0000L + n, 239) == 0)
                .findFirst()
                .orElseThrow();
        near.device("09");
        near = new GatewaySite(fabric, number, "addressMode: transparent");
        near.device("05");

        assertBroken(Link.SESSION_OPEN, "has no address here", "the same addressMode");
    }

    @Test
    void theConnectionWasLost() {
        attachBoth("");
        logIn();
        fabric.network.cut(far.gateway.portal());
        fabric.time.advanceSeconds(3);

        assertBroken(Link.SESSION_OPEN, "session 1 ended 3.0 s ago: the connection was lost", "The portal answers now");
    }

    @Test
    void somethingElseListensAtThePortal() throws IOException {
        attachBoth("advertise: 127.0.0.7");
        fabric.network.listen(fabric.time.newLoop(), VirtualNetwork.address("127.0.0.7", 3420), RawPeer::new);
        sendLogin();
        assertBroken(Link.SESSION_OPEN, "still opening", "Ask again");

        fabric.time.advanceSeconds(5);
        assertBroken(Link.SESSION_OPEN, "no answer to CBIND", "what listens at the portal");
    }

    @Test
    void aSilentPortGetsAHintAboutDcbx() {
        near.gateway.ports().reportDcb(near.port, () -> new DcbReport("eth1", 3, new DcbState.Unsupported()));
        String hint = "Port one has no logins, and its card has no DCB. Many adapters stay silent until DCBX";

        assertThat(why().getLast().remedy()).startsWith("Check the names").contains(hint);
        new ScriptedDevice(fabric.time, near.otherPort, "05").logIn();
        assertThat(why().getLast().remedy()).contains("If it belongs here: " + hint);
        near.device("06");
        assertThat(why().getLast().remedy()).doesNotContain("DCB");
    }
}
