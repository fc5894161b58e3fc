package ifcp.port.fcoe;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.port.FcPort;
import ifcp.port.VirtualLink;
import ifcp.testing.Hex;
import ifcp.testing.VirtualTime;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Devices that act only on a Clear Virtual Links which names their port. */
class ClearByNameTest {
    private static final String FORWARDER = "0200000000fc";
    private static final String NODE = "020000000001";
    private static final String OTHER_NODE = "020000000002";
    private static final String IDENTITY = "0202" + FORWARDER + "04030000 1000525400fe0001";
    private static final String BARE = hex(NODE + FORWARDER + "8914 1000 0003 0002 0005 0000" + IDENTITY + " 00*16");

    private final VirtualTime time = new VirtualTime();
    private final FakeEthernet ethernet = new FakeEthernet();
    private final FcPort port = ethernet.port(time.newLoop(), 0, new Discards());
    private final Deque<VirtualLink> requests = new ArrayDeque<>();

    private static FcPort.EarlierLogin saved(String node, String portId) {
        return new FcPort.EarlierLogin(
                Long.parseLong(node, 16), Integer.parseInt(portId, 16), Wwn.parse("2000000000" + portId));
    }

    private static String clear(String node, String portId) {
        return hex(node + FORWARDER + "8914 1000 0003 0002 000a 0000" + IDENTITY + "0b05 0efc00" + portId + "00"
                + portId + "2000000000" + portId);
    }

    private void start(FcPort.EarlierLogin... earlier) {
        port.clearEarlierLoginsByName(List.of(earlier));
        port.start((link, _) -> requests.add(link));
    }

    private List<String> clearsWithin(int seconds) {
        time.advanceSeconds(seconds);
        return ethernet.take().stream()
                .filter(frame -> frame.startsWith("00030002", 32))
                .toList();
    }

    private void keepAlive() {
        ethernet.receive(FORWARDER + NODE + "8914 1000 0003 0001 0002 0000 0202" + NODE, 0);
    }

    private void sendFrom(String portId) {
        String data = Hex.withCrc("01 020100 00" + portId + "08 080008 00 00 0000 0001 0002 00000000 deadbeef");
        ethernet.receive(FORWARDER + "0efc00" + portId + "8906 00*13 2e" + data + "42000000", 0);
    }

    private VirtualLink logIn(String node) {
        ethernet.receive(
                FORWARDER + node + "8914 1000 0002 0001 0026 8000 07240000"
                        + "22 fffffe 00 000000 01 290000 00 00 0000 0001 ffff 00000000"
                        + "04000000 2020000a 00000840 00000000 000007d0 2000000000010100 1000000000010100 00*32"
                        + " 88000000 00000840 00*40 0202 00*6",
                0);
        VirtualLink link = requests.remove();
        link.accept(
                Hex.frame("23 010100 00 fffffe 01 990000 00 00 0000 0001 ffff 00000000 02000000 00*112"),
                Wwn.parse("2000000000010100"),
                new VirtualLink.Listener() {
                    @Override
                    public void send(FcFrame frame) {}

                    @Override
                    public void onLost(String cause) {}
                });
        return link;
    }

    @Test
    void eachSavedPortIsNamedThreeTimesOnceTheLinkIsUp() {
        ethernet.problem = "eth1 is down";
        start(saved(NODE, "010100"), saved(NODE, "010200"), saved(OTHER_NODE, "010300"));
        assertThat(clearsWithin(60)).isEmpty();

        ethernet.problem = null;
        for (int round = 0; round < 3; round++) {
            assertThat(clearsWithin(1))
                    .containsExactlyInAnyOrder(
                            clear(NODE, "010100"), clear(NODE, "010200"), clear(OTHER_NODE, "010300"));
        }
        assertThat(clearsWithin(60)).isEmpty();
    }

    @Test
    void aNodeThatMissedThemAllIsToldWhenItSpeaksButOnlyOnceASecond() {
        start(saved(NODE, "010100"), saved(NODE, "010200"), saved(OTHER_NODE, "010300"));
        clearsWithin(10);

        keepAlive();
        assertThat(clearsWithin(1)).containsExactly(clear(NODE, "010200"), clear(NODE, "010100"), BARE);
        for (int i = 0; i < 100; i++) sendFrom("010300");
        sendFrom("010400");
        assertThat(clearsWithin(10)).containsExactly(clear(OTHER_NODE, "010300"));
    }

    @Test
    void aNodeThatIsStartingOverIsLeftAlone() {
        start(saved(NODE, "010100"));
        clearsWithin(0);
        ethernet.receive(
                "011018010002" + NODE + "8914 1000 0001 0001 0006 8000 0202" + NODE
                        + "04030000 1000000000000001 0601086e",
                0);

        assertThat(clearsWithin(10)).isEmpty();
    }

    @Test
    void aNodeThatHasLoggedInAgainIsNotClearedNorAreItsVirtualPorts() {
        start(saved(NODE, "010100"), saved(NODE, "010200"));
        clearsWithin(0);
        logIn(NODE);
        keepAlive();
        sendFrom("010200");

        assertThat(clearsWithin(10)).isEmpty();
    }

    @Test
    void norIsAPortThatCameBackBehindAnotherMacAddress() {
        start(saved(NODE, "010100"));
        clearsWithin(0);
        logIn(OTHER_NODE);

        assertThat(clearsWithin(10)).isEmpty();
    }

    @Test
    void aClearOfThisRunIsRepeatedWhileThePortSends() {
        start();
        logIn(NODE).clear("a test");
        sendFrom("010100");
        assertThat(clearsWithin(5)).containsExactly(clear(NODE, "010100"));

        sendFrom("010100");
        assertThat(clearsWithin(5)).containsExactly(clear(NODE, "010100"));
    }

    @Test
    void aDeviceThatDidNotSeeOurLinkGoDownIsToldByName() {
        start();
        logIn(NODE);
        ethernet.loseLink();
        keepAlive();

        assertThat(clearsWithin(5)).containsExactly(clear(NODE, "010100"), BARE);
    }

    @Test
    void theLatest4096AreNamedAt256ASecondAndEachOnceBeforeAnyTwice() {
        start(IntStream.rangeClosed(1, 5000)
                .mapToObj(number -> saved(NODE, "01%04x".formatted(number)))
                .toArray(FcPort.EarlierLogin[]::new));
        List<String> clears = new ArrayList<>(clearsWithin(0));
        keepAlive();
        assertThat(clearsWithin(0)).containsExactly(BARE);
        assertThat(clears).hasSize(256).startsWith(clear(NODE, "011388"));

        clears.addAll(clearsWithin(15));
        assertThat(clears).hasSize(4096).doesNotHaveDuplicates();
        assertThat(clearsWithin(100)).hasSize(2 * 4096);
    }
}
