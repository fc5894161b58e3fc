package ifcp.fabric;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.port.FcPort;
import ifcp.port.fcoe.FakeEthernet;
import ifcp.testing.Hex;
import ifcp.testing.LogLines;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.SwitchFixture;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A login with a WWPN that is already logged in. */
class DuplicateNameTest extends SwitchFixture {
    private static final String FORWARDER = "0200000000fc";
    private static final String FIRST = "020000000001";
    private static final String SECOND = "020000000002";
    private static final String CARDS_ID = "010200";
    private static final String NAME_IN_USE = Frames.rejection("090d");
    private static final String BUSY = Frames.rejection("0500");

    private final FakeEthernet ethernet = new FakeEthernet();
    private FcPort port;

    @BeforeEach
    void attachEthernet() {
        port = ethernet.port(time.newLoop(), 0, site.discards);
        site.attach(port);
        time.settle();
    }

    private static void request(FakeEthernet on, String card, String command, String name) {
        on.receive(
                FORWARDER + card + "8914 1000 0002 0001 0026 8000" + (command.equals("04") ? "07" : "08") + "240000"
                        + Frames.request("fffffe", "000000", 1, Frames.login(command, name)) + "0202 00*6",
                0);
    }

    /** The start of the payload of each reply to this card's logins. */
    private static List<String> replies(FakeEthernet on, String card) {
        return on.take().stream()
                .filter(frame -> frame.startsWith(card) && frame.startsWith("00020002", 32))
                .map(frame -> frame.startsWith(Frames.ACCEPT, 104) ? Frames.ACCEPT : frame.substring(104, 120))
                .toList();
    }

    private String logIn(FakeEthernet on, String card, String command, String name) {
        request(on, card, command, name);
        time.advanceMillis(500);
        return String.join(" ", replies(on, card));
    }

    private String logIn(String card) {
        return logIn(ethernet, card, "04", "07");
    }

    private void keepAlive(String card) {
        ethernet.receive(FORWARDER + card + "8914 1000 0003 0001 0002 0000 0202" + card, 0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"02000000 69464350 00000001", "01000000 000b0000"})
    void aCardThatAnswersKeepsItsLoginAndTheSecondIsRefusedLoudly(String answer) {
        logIn(FIRST);
        try (LogLines log = new LogLines()) {
            request(ethernet, SECOND, "04", "07");
            time.settle();
            assertThat(ethernet.take())
                    .singleElement()
                    .asString()
                    .contains(Frames.request(CARDS_ID, "fffffd", 0xFFFF, "10000000"));
            ethernet.receive(
                    FORWARDER + "0efc00" + CARDS_ID + "8906 00*13 2e"
                            + Hex.withCrc(Frames.reply("fffffd", CARDS_ID, 0xFFFF, answer)) + "42000000",
                    0);
            time.settle();

            assertThat(replies(ethernet, SECOND)).containsExactly(NAME_IN_USE);
            assertThat(log.lines())
                    .singleElement()
                    .asString()
                    .contains("20:00:00:00:00:00:00:07", "02:00:00:00:00:01", "02:00:00:00:00:02")
                    .isEqualTo("Port " + port.keptOut().orElseThrow());
        }
        assertThat(device.addressOf("07")).isEqualTo(CARDS_ID);
    }

    @Test
    void aCardThatIgnoresEchoStaysUntilItsKeepAliveIsOverdue() {
        logIn(FIRST);
        for (int i = 0; i < 4; i++) {
            keepAlive(FIRST);
            time.advanceMillis(7500);
            assertThat(logIn(SECOND)).isEqualTo(BUSY);
        }
        time.advanceMillis(500);

        assertThat(logIn(SECOND)).isEqualTo(Frames.ACCEPT);
        assertThat(device.addressOf("07")).isEqualTo(CARDS_ID);
        assertThat(port.keptOut()).isEmpty();
    }

    @Test
    void aRebootedHostGetsInAtOnce() {
        logIn(FIRST);
        request(ethernet, FIRST, "04", "07");
        time.settle();

        assertThat(replies(ethernet, FIRST)).containsExactly(Frames.ACCEPT);
    }

    @Test
    void aCardThatMovedToAnotherPortGetsInWithItsFirstRequest() {
        FakeEthernet other = new FakeEthernet();
        site.switching.attach(other.port("eth2", time.newLoop(), 0, site.discards), 4);
        logIn(FIRST);

        assertThat(logIn(other, FIRST, "04", "07")).isEqualTo(Frames.ACCEPT);
    }

    @Test
    void anNpivPortMovesThoughItsOldCardLives() {
        logIn(FIRST);
        logIn(ethernet, FIRST, "51", "08");
        logIn(ethernet, SECOND, "04", "06");
        keepAlive(FIRST);

        assertThat(logIn(ethernet, SECOND, "51", "08")).isEqualTo(Frames.ACCEPT);
    }

    @Test
    void ofTwoCardsThatAskTogetherOnlyTheFirstGetsIn() {
        request(ethernet, FIRST, "04", "07");

        assertThat(logIn(SECOND)).isEqualTo(BUSY);
        assertThat(device.addressOf("07")).isEqualTo(CARDS_ID);
    }

    @Test
    void theSecondCardGetsInAsSoonAsTheFirstLeaves() {
        logIn(FIRST);
        request(ethernet, SECOND, "04", "07");
        time.settle();
        request(ethernet, FIRST, "04", "08");
        time.settle();

        assertThat(replies(ethernet, SECOND)).containsExactly(Frames.ACCEPT);
    }
}
