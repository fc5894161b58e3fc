package ifcp.port.fcoe;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.Recall;
import ifcp.core.Traffic;
import ifcp.core.Wwn;
import ifcp.port.FcPort;
import ifcp.port.LoginLink;
import ifcp.port.VirtualLink;
import ifcp.testing.Hex;
import ifcp.testing.LogLines;
import ifcp.testing.VirtualTime;
import io.netty.buffer.ByteBufUtil;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FcoePortTest {
    private static final String FORWARDER = "0200000000fc";
    private static final String NODE = "020000000001";
    private static final String OTHER_NODE = "020000000002";
    private static final String GRANTED = "0efc00010100";
    private static final String IDENTITY = "0202" + FORWARDER + "04030000 1000525400fe0001";
    private static final String ADVERTISED =
            "01010080" + IDENTITY + "05040000 000efc00 1000525400fe0001 0c020000 00001f40";
    private static final String SOLICITATION =
            "011018010002" + NODE + "8914 1000 0001 0001 0006 8000 0202" + NODE + "04030000 1000000000000001 0601086e";
    private static final String FLOGI = "22 fffffe 00 000000 01 290000 00 00 0000 0001 ffff 00000000 04000000 00*112 ";
    private static final String DATA = "01 020100 00 010100 08 080008 00 00 0000 0001 0002 00000000 deadbeef";
    private static final String KEEP_ALIVE = FORWARDER + NODE + "8914 1000 0003 0001 0002 0000 0202" + NODE;
    private static final String VX_PORT = "0b05" + GRANTED + "00 010100 2000000000010100";
    private static final String CLEAR = hex(NODE + FORWARDER + "8914 1000 0003 0002 000a 0000" + IDENTITY + VX_PORT);

    private final VirtualTime time = new VirtualTime();
    private final FakeEthernet ethernet = new FakeEthernet();
    private final Discards discards = new Discards();
    private final Deque<VirtualLink> requests = new ArrayDeque<>();
    private final List<String> events = new ArrayList<>();
    private FcPort port;
    private int vlan;

    @BeforeEach
    void start() {
        start(0);
    }

    private List<String> start(int onVlan) {
        vlan = onVlan;
        port = ethernet.port(time.newLoop(), vlan, discards);
        port.start((link, request) -> requests.add(link));
        return ethernet.take();
    }

    private void requestLogin(String node, String descriptor, String frame) {
        ethernet.receive(
                FORWARDER + node + "8914 1000 0002 0001 0026 8000" + descriptor + "240000" + frame + "0202 00*6", vlan);
    }

    private VirtualLink grant(String portId) {
        VirtualLink link = requests.remove();
        link.accept(Hex.frame(accept(portId)), Wwn.parse("2000000000" + portId), new VirtualLink.Listener() {
            @Override
            public void send(FcFrame frame) {
                events.add(portId + " sent " + Hex.content(frame));
            }

            @Override
            public void onLost(String cause) {
                events.add(portId + " lost: " + cause);
            }
        });
        return link;
    }

    private static String accept(String portId) {
        return "23" + portId + "00 fffffe 01 990000 00 00 0000 0001 ffff 00000000 02000000 00*112 ";
    }

    private VirtualLink logIn() {
        requestLogin(NODE, "07", FLOGI);
        VirtualLink link = grant("010100");
        ethernet.take();
        return link;
    }

    private static String fcoe(String to, String from, String content) {
        return hex(to + from + "8906 00*13 2e" + Hex.withCrc(content) + "42000000");
    }

    private List<String> takeClears() {
        return ethernet.take().stream()
                .filter(frame -> frame.startsWith("00030002", 32))
                .toList();
    }

    @Test
    void advertisesAtStartAndEveryEightSeconds() {
        port.stop();
        String advertisement = hex("011018010001" + FORWARDER + "8914 1000 0001 0002 000c 8005" + ADVERTISED);

        assertThat(start(0)).containsExactly(advertisement);
        time.advanceSeconds(16);
        assertThat(ethernet.take()).containsExactly(advertisement, advertisement);
    }

    @Test
    void padsASolicitedAdvertisementToTheSizeAskedFor() {
        ethernet.receive(SOLICITATION, 0);

        assertThat(ethernet.take())
                .containsExactly(hex(NODE + FORWARDER + "8914 1000 0001 0002 000c 8007" + ADVERTISED + " 00*2100"));
    }

    @Test
    void grantsAMacAddressAndCarriesFramesBothWays() {
        requestLogin(NODE, "07", FLOGI);
        VirtualLink link = grant("010100");
        String reply = "01 010100 00 020100 08 880008 00 00 0000 0001 0002 00000000 cafebabe";
        link.send(Hex.frame(reply));
        ethernet.receive(fcoe(FORWARDER, GRANTED, DATA), 0);

        assertThat(ethernet.take())
                .containsExactly(
                        hex(NODE + FORWARDER + "8914 1000 0002 0002 0026 8000 07240000" + accept("010100") + " 0202"
                                + GRANTED),
                        fcoe(GRANTED, FORWARDER, reply));
        assertThat(events).containsExactly("010100 sent " + hex(DATA));
    }

    @Test
    void aLinkCarriesABroadcastToItsOwnMacAndNoFrameForAnotherPort() {
        VirtualLink link = logIn();
        link.send(Hex.frame(DATA.replace("020100", "ffffff")));
        link.send(Hex.frame(DATA));

        assertThat(ethernet.take()).containsExactly(fcoe(GRANTED, FORWARDER, DATA.replace("020100", "ffffff")));
    }

    @Test
    void discardsAFrameWhoseMacAndSourceDoNotMatchALogin() {
        logIn();
        requestLogin(OTHER_NODE, "07", FLOGI);
        grant("010200");

        ethernet.receive(fcoe(FORWARDER, "0efc00010200", DATA), 0);
        ethernet.receive(fcoe(FORWARDER, NODE, DATA), 0);
        ethernet.receive(fcoe(FORWARDER, "0efc00010300", DATA.replace("010100", "010300")), 0);

        assertThat(events).isEmpty();
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.NOT_LOGGED_IN, 3L));
    }

    @ParameterizedTest
    @CsvSource({
        "deadbeef, deadbeee, BAD_CRC",
        "002e01, 002801, BAD_DELIMITER",
        "42000000$, 50000000, BAD_DELIMITER",
        "42000000$, 4200000000, BAD_LENGTH",
        "002e01.*, 002e01, BAD_LENGTH",
        "890600, 890610, BAD_FCOE_HEADER",
        "^02, 04, NOT_FOR_THIS_PORT"
    })
    void discardsADamagedFrameWithItsReason(String part, String replacement, DiscardReason reason) {
        VirtualLink link = logIn();
        ethernet.receive(fcoe(FORWARDER, GRANTED, DATA).replaceFirst(part, replacement), 0);

        assertThat(events).isEmpty();
        assertThat(discards.snapshot()).isEqualTo(Map.of(reason, 1L));
        assertThat(link.errors().invalidCrcs()).isEqualTo(reason == DiscardReason.BAD_CRC ? 1 : 0);
    }

    @Test
    void keepAlivesHoldALoginAndTheirAbsenceClearsIt() {
        logIn();
        for (int i = 0; i < 100; i++) {
            time.advanceSeconds(8);
            ethernet.receive(KEEP_ALIVE, 0);
            if (i % 11 == 0)
                ethernet.receive(FORWARDER + GRANTED + "8914 1000 0003 0001 0007 0000 0202" + NODE + VX_PORT, 0);
        }
        time.advanceSeconds(19);
        assertThat(takeClears()).isEmpty();
        time.advanceSeconds(1);

        assertThat(takeClears()).containsExactly(CLEAR);
        assertThat(events).containsExactly("010100 lost: its keep-alives stopped");
    }

    @Test
    void aPortThatStopsItsOwnKeepAlivesIsClearedThoughItsNodeLives() {
        logIn();
        for (int i = 0; i < 28; i++) {
            time.advanceSeconds(8);
            ethernet.receive(KEEP_ALIVE, 0);
        }
        assertThat(takeClears()).isEmpty();
        time.advanceSeconds(2);

        assertThat(takeClears()).containsExactly(CLEAR);
    }

    @Test
    void aKeepAliveWithoutALoginIsToldToLogInAgain() {
        ethernet.receive(KEEP_ALIVE, 0);

        assertThat(ethernet.take())
                .containsExactly(hex(NODE + FORWARDER + "8914 1000 0003 0002 0005 0000" + IDENTITY + " 00*16"));
    }

    @Test
    void logoutTravelsInFipAndOnlyItsOwnNodeMaySendIt() {
        VirtualLink link = logIn();
        String logout =
                "22 fffffe 00 010100 01 290000 00 00 0000 0009 ffff 00000000 05000000 00010100 2000000000010100";
        String packet = "8914 1000 0002 0001 000d 8000 090b0000" + logout + "0202" + GRANTED;
        ethernet.receive(FORWARDER + OTHER_NODE + packet, 0);
        ethernet.receive(FORWARDER + NODE + packet, 0);
        String accept = "23 010100 00 fffffe 01 990000 00 00 0000 0009 ffff 00000000 02000000";
        link.logOut(Hex.frame(accept));

        assertThat(events).containsExactly("010100 sent " + hex(logout), "010100 lost: it logged out");
        assertThat(ethernet.take())
                .containsExactly(
                        hex(NODE + FORWARDER + "8914 1000 0002 0002 000a 0000 09080000" + accept + "0202" + GRANTED));
    }

    @Test
    void aFrameForAnEndedLoginNeverReachesTheNextOneAtItsAddress() {
        VirtualLink first = logIn();
        logIn();
        first.send(Hex.frame("01 010100 00 020100 08 880008 00*12"));

        assertThat(events).containsExactly("010100 lost: it logged in again");
        assertThat(ethernet.take()).isEmpty();
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.DEVICE_GONE, 1L));
    }

    @Test
    void aLoginThatWasSupersededWhileItWaitedIsNotGranted() {
        requestLogin(NODE, "07", FLOGI);
        requestLogin(NODE, "07", FLOGI);
        grant("010100");

        assertThat(events).containsExactly("010100 lost: it logged in again");
        assertThat(ethernet.take()).isEmpty();
    }

    @Test
    void fdiscAddsALoginToANodeThatHasOne() {
        String fdisc = FLOGI.replace("04000000", "51000000");
        requestLogin(NODE, "08", fdisc);
        assertThat(ethernet.take()).singleElement().asString().contains(hex("08090000 23"), hex("01000000 00091e00"));

        logIn();
        requestLogin(NODE, "08", fdisc);
        grant("010200");
        assertThat(ethernet.take())
                .singleElement()
                .asString()
                .contains("08240000")
                .endsWith("02020efc00010200");
        ethernet.loseLink();
        assertThat(events).containsExactly("010100 lost: the link went down", "010200 lost: the link went down");
    }

    @Test
    void loginsBeyondTheLimitAreRejected() {
        for (int node = 0; node <= 1024; node++) requestLogin("02000001%04x".formatted(node), "07", FLOGI);

        assertThat(requests).hasSize(1024);
        assertThat(ethernet.take())
                .singleElement()
                .asString()
                .startsWith("020000010400")
                .contains(hex("01000000 00092900"));
    }

    @Test
    void aDisabledPortClearsItsLinksAndIsSilentUntilEnabled() {
        logIn();
        port.setEnabled(false);
        ethernet.receive(SOLICITATION, 0);
        time.advanceSeconds(60);

        assertThat(ethernet.take()).containsExactly(CLEAR);
        assertThat(port.status().discards()).isEqualTo(Map.of(DiscardReason.PORT_DISABLED, 1L));

        port.setEnabled(true);
        assertThat(ethernet.take()).singleElement().asString().endsWith(hex(ADVERTISED));
    }

    @Test
    void aTapSeesTheFramesAsTheyAreOnTheWire() {
        List<String> seen = new ArrayList<>();
        port.traffic()
                .setTap((sent, buffer, start, length) ->
                        seen.add(sent + " " + ByteBufUtil.hexDump(buffer, start, length)));
        ethernet.receive(SOLICITATION, 0);

        assertThat(seen)
                .containsExactly(
                        "false " + hex(SOLICITATION), "true " + ethernet.take().getFirst());
        assertThat(port.traffic().totals()).isEqualTo(new Traffic.Totals(2, 72 + 2172, 1, 48));
    }

    @Test
    void aPauseIsRenewedUntilItsLastHolderLetsGo() {
        String pause = hex("0180c2000001" + FORWARDER + "8808 0101 0009 ffff 0000 0000 ffff 00*8 00*26");
        VirtualLink link = logIn();
        Runnable first = link.pause();
        Runnable second = link.pause();
        assertThat(ethernet.take()).containsExactly(pause);

        first.run();
        time.advanceMillis(2);
        assertThat(ethernet.take()).containsExactly(pause, pause);

        time.advance(Duration.ofNanos(300_000));
        for (int i = 0; i < 2; i++) ethernet.receive(fcoe(FORWARDER, GRANTED, DATA), 0);
        assertThat(ethernet.take()).containsExactly(pause);
        assertThat(events).hasSize(2);

        second.run();
        time.advanceMillis(5);
        assertThat(ethernet.take()).containsExactly(pause.replace("ffff", "0000"));
    }

    @Test
    void aTaggedPortAlsoPausesThePrioritiesThatItsDevicesLatelySentWith() {
        port.stop();
        start(923);
        VirtualLink link = logIn();
        String start = "0180c2000001" + FORWARDER + "8808 0101";
        ethernet.receive(fcoe(FORWARDER, GRANTED, DATA), 0xa39b);
        ethernet.receive(fcoe(FORWARDER, GRANTED, DATA), 0xc39c);
        ethernet.receive(fcoe(FORWARDER, OTHER_NODE, DATA), 0xe39b);
        link.pause().run();
        assertThat(ethernet.take())
                .containsExactly(hex(start + "0028 0000 0000 0000 ffff 0000 ffff 00*30"), hex(start + "0028 00*42"));

        time.advanceSeconds(11);
        ethernet.take();
        link.pause();
        assertThat(ethernet.take()).containsExactly(hex(start + "0008 0000 0000 0000 ffff 00*34"));
    }

    @ParameterizedTest
    @CsvSource({"0001, 81006001", "639b, 8100639b", "0ffe, 81006ffe", "6000, ''"})
    void aVlanRequestIsAnsweredOnTheVlanThatItCameFrom(String tag, String replyTag) {
        port.stop();
        start(923);
        ethernet.receive(
                "011018010002" + NODE + "8914 1000 0004 0001 0002 0000 0202" + NODE, Integer.parseInt(tag, 16));

        assertThat(ethernet.take())
                .containsExactly(hex(NODE + FORWARDER + replyTag + "8914 1000 0004 0002 0003 0000 0202" + FORWARDER
                        + "0e01039b 00*24"));
    }

    @Test
    void aRecallReachesTheInterface() {
        ((LoginLink) logIn()).device().recall(new Recall(0x020100, 0x010100));

        assertThat(ethernet.recalls).containsExactly(new Recall(0x020100, 0x010100));
    }

    @Test
    void stoppingClearsEveryLink() {
        logIn();
        port.stop();
        time.advanceSeconds(60);

        assertThat(ethernet.take()).containsExactly(CLEAR);
    }

    @Test
    void onAVlanItIsDiscoveredUntaggedAndThenSpeaksOnlyWithTags() {
        port.stop();
        start(923);
        ethernet.receive("011018010002" + NODE + "8914 1000 0004 0001 0002 0000 0202" + NODE, 0);
        ethernet.receive(SOLICITATION, 0);
        ethernet.receive(SOLICITATION, 923);
        assertThat(ethernet.take())
                .containsExactly(
                        hex(NODE + FORWARDER + "8914 1000 0004 0002 0003 0000 0202" + FORWARDER + "0e01039b 00*24"),
                        hex(NODE + FORWARDER + "8100639b 8914 1000 0001 0002 000c 8007" + ADVERTISED + " 00*2100"));

        logIn();
        ethernet.receive(fcoe(FORWARDER, GRANTED, DATA), 924);
        ethernet.receive(fcoe(FORWARDER, GRANTED, DATA), 923);
        assertThat(events).hasSize(1);
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.NOT_FOR_THIS_PORT, 2L));
    }

    @ParameterizedTest
    @CsvSource({
        "1000 0001, 2000 0001",
        "0006 8000, 0007 8000",
        "04030000, 04000000",
        "04030000, 63030000",
        "0601086e, 8001086e",
        "8000 020202, 8000 020204"
    })
    void aMalformedSolicitationChangesNothing(String part, String replacement) {
        ethernet.receive(SOLICITATION.replace(part, replacement), 0);

        assertThat(ethernet.take()).isEmpty();
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.BAD_FIP, 1L));
    }

    @Test
    void everyTruncationOfALoginIsDiscarded() {
        String login = hex(FORWARDER + NODE + "8914 1000 0002 0001 0026 8000 07240000" + FLOGI + " 0202 00*6");
        for (int end = 28; end < login.length(); end += 2) ethernet.receive(login.substring(0, end), 0);

        assertThat(requests).isEmpty();
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.BAD_FIP, 162L));
    }

    @Test
    void anUnansweredVlanRequestPointsToTheSettingUntilTheDeviceLogsInOrStopsAsking() {
        String request = "011018010002" + NODE + "8914 1000 0004 0001 0002 0000 0202" + NODE;
        try (LogLines log = new LogLines()) {
            ethernet.receive(request, 0);
            ethernet.receive(request, 0);
            assertThat(log.lines())
                    .singleElement()
                    .asString()
                    .contains("VLAN request of 02:00:00:00:00:01", "{fcoe: eth1, vlan: ")
                    .isEqualTo("Port " + port.keptOut().orElseThrow());
        }
        assertThat(ethernet.take()).isEmpty();
        assertThat(port.status().problem()).isEmpty();
        time.advanceSeconds(300);
        assertThat(port.keptOut()).isEmpty();

        ethernet.receive(request, 0);
        logIn();
        assertThat(port.keptOut()).isEmpty();
        ethernet.receive(request, 0);
        assertThat(port.keptOut()).isEmpty();
    }
}
