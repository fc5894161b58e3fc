package ifcp.port.fcoe;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.port.SwitchLogin;
import ifcp.port.UplinkPort;
import ifcp.testing.Hex;
import ifcp.testing.VirtualTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The end node against a forwarder that the test plays by literal frames. */
class FcoeUplinkTest {
    private static final String NODE = "0200000000fc";
    private static final String SWITCH = "8c604f18a7b6";
    private static final String OTHER = "8c604f18a7b7";
    private static final String SWITCH_NAME = "1000000533d727c2";
    private static final String OWN = "2000525400fc0001";
    private static final String PROXY = "2000525400fc0091";
    private static final String VLAN_REQUEST =
            padded("011018010002" + NODE + "8914 10000004 0001 0002 0000 0202" + NODE);

    // What Linux 6.1 with an NPIV port sent in FabricAttachIT, with our MAC addresses, node name and OX_IDs.
    private static final String SOLICITATION =
            "8914100000010001000680000202" + NODE + "040300001000525400fe00010601086e";
    private static final String FLOGI =
            SWITCH + NODE + "8914100000020001002680000724000022fffffe0000000001290000000000000001ffff00000000"
                    + "040000002020000a8000084000000000000000002000525400fc00011000525400fe0001 00*32 8800 00*46 0202000000000000";
    private static final String FDISC =
            SWITCH + NODE + "8914100000020001002680000824000022fffffe0000000001290000000000000002ffff00000000"
                    + "510000002020000a0000084000000000000000002000525400fc00911000525400fc0091 00*32 8800 00*46 0202000000000000";
    private static final String LOGO =
            SWITCH + NODE + "8914100000020001000d8000090b000022fffffe0001040001290000000000000003ffff00000000"
                    + "05000000000104002000525400fc009102020efc00010400";
    private static final String NODE_KEEP_ALIVE = SWITCH + NODE + "8914100000030001000280000202" + NODE;
    private static final String PORT_KEEP_ALIVE =
            SWITCH + "0efc000102008914100000030001000780000202" + NODE + "0b050efc00010200000102002000525400fc0001";

    private final VirtualTime time = new VirtualTime();
    private final FakeEthernet ethernet = new FakeEthernet();
    private final Discards discards = new Discards();
    private final List<String> events = new ArrayList<>();
    private UplinkPort port;
    private SwitchLogin own;
    private SwitchLogin proxy;
    private Runnable mayLeave;
    private String keepAlivePeriod = "0000 00001f40";

    private static String padded(String frame) {
        String bytes = hex(frame);
        int least = bytes.startsWith("8100", 24) ? 128 : 120;
        return bytes + "0".repeat(Math.max(0, least - bytes.length()));
    }

    private void start(int vlan) {
        port = ethernet.uplink(time.newLoop(), vlan, Wwn.parse(OWN), discards);
        port.start(
                new UplinkPort.Owner() {
                    @Override
                    public void onJoined(SwitchLogin login, UplinkPort.Switch joined) {
                        own = listenTo(login);
                        events.add("joined %012x npiv %b".formatted(joined.mac(), joined.npiv()));
                    }

                    @Override
                    public void leave(boolean drain, Runnable then) {
                        mayLeave = then;
                    }
                },
                Duration.ZERO);
    }

    private SwitchLogin listenTo(SwitchLogin login) {
        String id = FcAddress.format(login.portId());
        login.listen(new SwitchLogin.Listener() {
            @Override
            public void send(FcFrame frame) {
                events.add(id + " got " + hex(frame.payload()));
            }

            @Override
            public void onLost(String cause) {
                events.add(id + " lost");
            }
        });
        return login;
    }

    private void receive(String frame) {
        ethernet.receive(frame, 0);
        time.settle();
    }

    private String advertisement(String mac, String flags, int priority) {
        return (flags.equals("8005") ? "011018010001" : NODE) + mac + "8914 10000001 0002 000c" + flags
                + "010100%02x 0202%s 04030000%s 05040000 000efc00%3$s 0c02%s"
                        .formatted(priority, mac, SWITCH_NAME, keepAlivePeriod);
    }

    private static String reply(String descriptor, String id, int exchange, String features) {
        return NODE + SWITCH + "8914 10000002 0002 0026 8000" + descriptor + "240000"
                + "23%s 00fffffe 01980000 00000000 %04x0001 00000000".formatted(id, exchange)
                + "02000000 20060000" + features + "0840 00002710 000007d0 200e000533d727c2" + SWITCH_NAME
                + " 00*32 8800 00*46 0202 0efc00" + id;
    }

    private static String rejection(String from, int exchange) {
        return NODE + from + "8914 10000002 0002 0009 0000 07090000"
                + "23000000 00fffffe 01980000 00000000 %04x0001 00000000 01000000 00090d00".formatted(exchange);
    }

    private static String clear(String from, String name, String... ports) {
        return NODE
                + from
                + "8914 10000003 0002 %04x 0000 0202%s 04030000%s".formatted(5 + 5 * ports.length, from, name)
                + Stream.of(ports).map(port -> " 0b05 " + port).collect(Collectors.joining());
    }

    private void select() {
        start(0);
        receive(advertisement(SWITCH, "8007", 128));
        ethernet.take();
        time.advanceSeconds(2);
    }

    private void logIn() {
        select();
        assertThat(ethernet.take()).containsExactly(hex(FLOGI));
        receive(reply("07", "010200", 1, "3300"));
        assertThat(events).containsExactly("joined " + SWITCH + " npiv true");
        events.clear();
    }

    private void askForProxy() {
        own.logInAnother(Wwn.parse(PROXY), Wwn.parse("1000525400fc0091"), outcome -> {
            if (outcome instanceof SwitchLogin.Outcome.Granted(SwitchLogin granted)) proxy = listenTo(granted);
            else events.add(((SwitchLogin.Outcome.Refused) outcome).cause());
        });
    }

    private void logInWithProxy() {
        logIn();
        askForProxy();
        assertThat(ethernet.take()).containsExactly(hex(FDISC));
        receive(reply("08", "010400", 2, "3300"));
    }

    private void advertiseFor(int seconds) {
        for (int second = 1; second <= seconds; second++) {
            time.advanceSeconds(1);
            if (second % 8 == 0) receive(advertisement(SWITCH, "8005", 128));
        }
    }

    @Test
    void loginsKeepAlivesAndLogoutAreThoseOfLinux() {
        logInWithProxy();
        proxy.logOut(() -> events.add("done"));
        assertThat(ethernet.take()).containsExactly(hex(LOGO));
        receive(
                NODE + SWITCH
                        + "8914 10000002 0002 0008 0000 09080000 23010400 00fffffe 01980000 00000000 00030001 00000000 02000000");
        assertThat(events).containsExactly("done");
        advertiseFor(90);
        List<String> expected = new ArrayList<>(Collections.nCopies(11, padded(NODE_KEEP_ALIVE)));
        expected.add(padded(PORT_KEEP_ALIVE));
        assertThat(ethernet.take()).isEqualTo(expected);
    }

    @Test
    void theDBitStopsBothKeepAlives() {
        keepAlivePeriod = "0001 00001f40";
        logIn();
        advertiseFor(100);
        assertThat(ethernet.take()).isEmpty();
        assertThat(port.status().problem()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {250, 1000, 90_000})
    void keepAlivesFollowThePeriodAndASilentForwarderIsAskedBeforeItIsGivenUp(int millis) {
        keepAlivePeriod = "0000 %08x".formatted(millis);
        logIn();
        time.advanceMillis(millis);
        assertThat(ethernet.take()).contains(padded(NODE_KEEP_ALIVE));
        time.advanceMillis(millis + 1000 - 2 * millis % 1000);
        assertThat(ethernet.take()).contains(padded(SWITCH + NODE + SOLICITATION));
        assertThat(mayLeave).isNull();
        time.advanceMillis(millis / 2 + 1000);
        assertThat(mayLeave).isNotNull();
    }

    @Test
    void aSwitchThatKeepsClearingANewLoginIsBackedOffFrom() {
        start(0);
        for (int rest : new int[] {0, 0, 2, 4, 8}) {
            logInAndBeClearedAfter(1);
            time.advanceMillis(Math.max(0, 1000L * rest - 1));
            if (rest > 0) {
                assertThat(ethernet.take()).isEmpty();
                assertThat(port.status().problem().orElseThrow()).contains("keeps losing its login");
            }
            time.advanceMillis(1);
            assertThat(ethernet.take()).startsWith(VLAN_REQUEST);
        }
        logInAndBeClearedAfter(10);
        assertThat(ethernet.take()).startsWith(VLAN_REQUEST);
    }

    private void logInAndBeClearedAfter(int seconds) {
        receive(advertisement(SWITCH, "8007", 128));
        time.advanceSeconds(2);
        receive(reply("07", "010200", 1, "3300"));
        time.advanceSeconds(seconds);
        ethernet.take();
        receive(clear(SWITCH, SWITCH_NAME));
    }

    @Test
    void itAsksForTheVlanAndUsesItWithItsPriority() {
        start(0);
        assertThat(ethernet.take()).containsExactly(VLAN_REQUEST, padded("011018010002" + NODE + SOLICITATION));
        receive(NODE + SWITCH + "8914 10000004 0002 0003 0000 0202" + SWITCH + "0e01039b");
        assertThat(ethernet.take()).containsExactly(padded("011018010002" + NODE + "8100639b" + SOLICITATION));
        ethernet.receive(advertisement(OTHER, "8007", 1), 5);
        ethernet.receive(advertisement(SWITCH, "8007", 128), 923);
        time.advanceSeconds(2);
        assertThat(ethernet.take()).containsExactly(hex(FLOGI.replace(NODE, NODE + "8100639b")));
    }

    @Test
    void aConfiguredVlanIsNotAskedFor() {
        start(5);
        receive(NODE + SWITCH + "8914 10000004 0002 0003 0000 0202" + SWITCH + "0e01039b");
        time.advanceSeconds(3);
        assertThat(ethernet.take()).hasSize(2).containsOnly(padded("011018010002" + NODE + "81006005" + SOLICITATION));
        assertThat(port.status().problem().orElseThrow()).startsWith("eth2 vlan 5 finds no FCoE forwarder on VLAN 5.");
        ethernet.receive(advertisement(SWITCH, "8005", 128), 923);
        time.advanceSeconds(1);
        assertThat(port.status().problem().orElseThrow()).contains("set vlan: 923");
    }

    @ParameterizedTest
    @CsvSource({
        "8007, 9, true",
        "8007, 10, false",
        "8007, 11, false",
        "8003, 1, false",
        "0007, 1, false",
        "8005, 1, false"
    })
    void theLowestPriorityThatIsUsableWinsAndAmongEqualsTheLatest(String flags, int priority, boolean wins) {
        start(0);
        receive(advertisement(OTHER, flags, priority));
        receive(advertisement(SWITCH, "8007", 10));
        ethernet.take();
        time.advanceMillis(1999);
        assertThat(ethernet.take()).isEmpty();
        time.advanceMillis(1);
        assertThat(ethernet.take()).singleElement().asString().startsWith(wins ? OTHER : SWITCH);
    }

    @Test
    void anUnsolicitedAdvertisementIsOnlySolicited() {
        start(0);
        ethernet.take();
        receive(advertisement(SWITCH, "8005", 128));
        time.advanceSeconds(2);
        assertThat(ethernet.take()).containsExactly(padded(SWITCH + NODE + SOLICITATION));
        assertThat(port.status().problem().orElseThrow()).contains("MTU");
        time.advanceSeconds(30);
        assertThat(port.status().problem().orElseThrow()).contains("finds no FCoE forwarder");
    }

    @Test
    void itNeverLogsInToItsOwnGateway() {
        start(0);
        receive(advertisement(SWITCH, "8007", 128).replace(SWITCH_NAME, "1000525400fe0001"));
        time.advanceSeconds(10);
        assertThat(ethernet.take()).noneMatch(frame -> frame.startsWith(SWITCH));
        assertThat(port.status().problem().orElseThrow()).contains("this gateway itself");
    }

    @Test
    void afterARejectItTriesTheNextForwarderAndThenBacksOff() {
        start(0);
        for (int rest : new int[] {2, 4, 8}) {
            receive(advertisement(OTHER, "8007", 1));
            receive(advertisement(SWITCH, "8007", 2));
            time.advanceSeconds(2);
            assertThat(ethernet.take().getLast()).startsWith(OTHER);
            receive(rejection(OTHER, 1));
            assertThat(ethernet.take()).containsExactly(hex(FLOGI));
            receive(rejection(SWITCH, 1));
            time.advanceMillis(1000L * rest - 1);
            assertThat(ethernet.take()).isEmpty();
            assertThat(port.status().problem().orElseThrow()).contains("FLOGI", "reason 09, explanation 0d");
            time.advanceMillis(1);
        }
    }

    @ParameterizedTest
    @CsvSource({"0202 0efc00010200, 0202 010000000001", "23010200, 23000000", "23010200, 23fffc01", "3300, 2300"})
    void anAcceptThatGrantsNothingUsableIsARefusal(String right, String wrong) {
        select();
        receive(reply("07", "010200", 1, "3300").replace(right, wrong));
        assertThat(events).isEmpty();
        assertThat(port.status().problem().orElseThrow()).contains("no usable address");
    }

    @Test
    void framesUseTheGrantedMacAddressAndOnlyTheForwardersAreTaken() {
        logIn();
        askForProxy();
        receive(reply("08", "010400", 2, "3300").replace("0efc00010400", "0efc07010400"));
        ethernet.take();
        String out = "01 010100 00 010400 08 080008 01 00 0000 0003 0004 00000000 c0ffee00";
        proxy.send(Hex.frame(out));
        assertThat(ethernet.take())
                .containsExactly(hex(SWITCH + "0efc07010400 8906 00*13 2e" + Hex.withCrc(out) + "42000000"));
        String in = "8906 00*13 2e"
                + Hex.withCrc("01 010400 00 010100 08 080008 01 00 0000 0003 0004 00000000 c0ffee01") + "42000000";
        receive("0efc07010400" + SWITCH + in);
        receive("0efc07010400" + OTHER + in);
        receive("0efc00010200" + SWITCH + in);
        ethernet.receive("0efc07010400" + SWITCH + in, 5);
        receive("0efc07010400" + SWITCH + in.replace("c0ffee01", "c0ffee02"));
        assertThat(events).containsExactly("010400 got c0ffee01");
        assertThat(discards.snapshot())
                .isEqualTo(Map.of(DiscardReason.NOT_FOR_THIS_PORT, 3L, DiscardReason.BAD_CRC, 1L));
    }

    @Test
    void clearVirtualLinksEndsOnlyWhatItNamesExactly() {
        logInWithProxy();
        receive(clear(OTHER, SWITCH_NAME));
        receive(clear(SWITCH, "1000000533d727c3"));
        receive(clear(SWITCH, SWITCH_NAME, "0efc00010400 00010400" + OWN, "0efc00010200 00010400" + PROXY));
        assertThat(events).isEmpty();
        receive(clear(SWITCH, SWITCH_NAME, "0efc00010900 00010900" + PROXY, "0efc00010400 00010400" + PROXY));
        assertThat(events).containsExactly("010400 lost");
        proxy.send(Hex.frame("01 010100 00 010400 08 080008 01 00 0000 0003 0004 00000000 bad0bad0"));
        assertThat(ethernet.take()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"all", "own", "logout", "link"})
    void withItsOwnLoginItLosesAllAndSearchesAgain(String how) {
        logInWithProxy();
        switch (how) {
            case "all" -> receive(clear(SWITCH, SWITCH_NAME));
            case "own" -> receive(clear(SWITCH, SWITCH_NAME, "0efc00010200 00010200" + OWN));
            case "logout" ->
                receive(NODE + SWITCH + "8914 10000002 0001 000b 0000 090b0000"
                        + "22010200 00fffffe 01290000 00000000 0001ffff 00000000 05000000 00fffffe" + SWITCH_NAME);
            default -> ethernet.loseLink();
        }
        time.settle();
        assertThat(events).containsExactly("010200 lost", "010400 lost");
        assertThat(ethernet.take()).hasSize(2).startsWith(VLAN_REQUEST);
    }

    @Test
    void aForwarderIsGivenUpAfterTwoAndAHalfPeriodsButOnlyWithTheOwnersLeave() {
        logIn();
        time.advanceSeconds(19);
        assertThat(ethernet.take()).contains(padded(SWITCH + NODE + SOLICITATION));
        assertThat(mayLeave).isNull();
        time.advanceSeconds(5);
        assertThat(events).isEmpty();
        assertThat(ethernet.take()).containsOnly(padded(NODE_KEEP_ALIVE));
        mayLeave.run();
        time.settle();
        assertThat(events).containsExactly("010200 lost");
        assertThat(ethernet.take()).hasSize(3).contains(VLAN_REQUEST);
    }

    @Test
    void anUnansweredFdiscIsRepeatedAndALateAcceptIsGivenBack() {
        logIn();
        askForProxy();
        advertiseFor(12);
        assertThat(ethernet.take()).filteredOn(frame -> frame.contains(PROXY)).hasSize(3);
        assertThat(events).containsExactly("does not answer");
        receive(reply("08", "010400", 2, "3300"));
        assertThat(ethernet.take()).containsExactly(hex(LOGO.replace("0003ffff", "0005ffff")));
        assertThat(proxy).isNull();
    }

    @Test
    void aLogoutIsNotRepeatedForAnAddressThatAnotherProxyHasGot() {
        logInWithProxy();
        proxy.logOut(() -> events.add("done"));
        askForProxy();
        receive(reply("08", "010400", 4, "3300"));
        ethernet.take();
        time.advanceSeconds(3);
        assertThat(ethernet.take()).isEmpty();
        assertThat(events).containsExactly("done");
    }

    @Test
    void onlyEightRequestsAreOpenAtATime() {
        logIn();
        for (int i = 0; i < 20; i++) askForProxy();
        assertThat(ethernet.take()).hasSize(8);
        receive(rejection(SWITCH, 2));
        assertThat(ethernet.take()).hasSize(1);
    }

    @Test
    void aDisabledPortLogsOutItsOwnLoginLastEvenIfTheSwitchIsSilent() {
        logInWithProxy();
        port.setEnabled(false);
        port.whenCleared(() -> events.add("cleared"));
        assertThat(ethernet.take()).isEmpty();
        mayLeave.run();
        assertThat(ethernet.take()).containsExactly(hex(LOGO));
        time.advanceSeconds(30);
        assertThat(ethernet.take()).singleElement().asString().endsWith(OWN + "02020efc00010200");
        assertThat(events).containsExactly("010200 lost", "cleared");
        port.setEnabled(true);
        assertThat(ethernet.take()).startsWith(VLAN_REQUEST);
    }

    @ParameterizedTest
    @CsvSource({
        "10000001, 20000001",
        "000c8007, 000d8007",
        "01010080, 01000080",
        "01010080, 7f010080",
        "01010080, 0e010080",
        "02028c, 02028d",
        "04030000" + SWITCH_NAME + ", 04030000 0000000000000000"
    })
    void aMalformedAdvertisementChangesNothing(String right, String wrong) {
        start(0);
        receive(hex(advertisement(SWITCH, "8007", 128)).replace(right, wrong));
        time.advanceSeconds(2);
        assertThat(ethernet.take()).noneMatch(frame -> frame.startsWith(SWITCH));
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.BAD_FIP, 1L));
    }
}
