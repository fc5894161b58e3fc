package ifcp.session;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.io.Refusal;
import ifcp.testing.LogLines;
import ifcp.testing.RawPeer;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import ifcp.testing.session.ScriptedPeer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LimitsTest extends SessionFixture {
    @Test
    void oneAddressCannotTakeAllUnboundConnections() {
        List<RawPeer> idle =
                Stream.generate(() -> peer.connect(site).raw).limit(2049).toList();

        assertThat(idle)
                .filteredOn(connection -> connection.closeCause() != null)
                .containsExactly(idle.getLast());
        assertThat(RawPeer.connect(time, fabric.network, "127.0.0.3", site.portal)
                        .closeCause())
                .isNull();
        assertThat(site.refusals.count(Refusal.UNBOUND_LIMIT)).isOne();
        time.advanceSeconds(60);
        assertThat(peer.connect(site).raw.closeCause()).isNull();
    }

    @Test
    void loginsThatComeTooFastAreBusyUntilTheRateAllowsThem() {
        ScriptedDevice restless = new ScriptedDevice(time, site.otherPort, "06");
        String login = Frames.request("fffffe", "000000", 1, Frames.login("04", "06"));
        for (int i = 0; i < 2048; i++) restless.queue(login);
        time.settle();
        restless.take();

        restless.send(login);
        assertThat(restless.take()).singleElement().asString().endsWith(Frames.rejection("0500"));
        time.advanceMillis(5);
        assertThat(restless.logIn().id).isEqualTo("010200");
    }

    @Test
    void aCbindIsAnsweredAtOnceWhileTooManyLookupsWait() {
        fabric.network.silence(VirtualFabric.ISNS);
        for (int i = 0; i < 1024; i++)
            peer.connect(site)
                    .control(ScriptedPeer.controlRequest(
                            "e0000000 00000001 00000001 %016x".formatted(0x100 + i) + Frames.name("05")));

        assertThat(bind(peer.connect(site), "00000001", Frames.name("77") + Frames.name("05")))
                .isEqualTo(17);
        assertThat(bind(peer.connect(site), "00000001", THEIR_NAMES)).isZero();
    }

    @Test
    void anIsnsMessageEndsItsConnectionAtTheHeaderThatMakesItTooLong() {
        RawPeer client = RawPeer.connect(time, fabric.network, "127.0.0.3", VirtualFabric.ISNS);
        try (LogLines log = new LogLines()) {
            for (int i = 0; i < 16; i++)
                client.send("0001 0002 fffc %s 0001 %04x 00*65532".formatted(i == 0 ? "8400" : "8000", i));
            time.settle();
            assertThat(client.closeCause()).isNull();
            client.send("0001 0002 0044 8000 0001 0010");
            time.settle();

            assertThat(client.closeCause()).isEqualTo("Connection reset by peer");
            assertThat(log.lines()).singleElement().asString().endsWith("a message is longer than 1048576 bytes");
        }
    }
}
