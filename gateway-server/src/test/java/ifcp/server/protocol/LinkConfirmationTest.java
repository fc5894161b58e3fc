package ifcp.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.GatewaySite;
import ifcp.server.fixture.JoinedSites;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualTime;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import ifcp.testing.fcip.FcipFixture;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A gateway that connects to an FCIP peer, which the test plays. That peer may have kept the old link's frames. */
class LinkConfirmationTest {
    private static final String NOP = "80 fffffd 00 fffffd 00 380000 00 00 0000 %04x ffff 00000000";

    private final VirtualFabric fabric = new VirtualFabric();
    private final VirtualTime time = fabric.time;
    private final Deque<RawPeer> accepted = new ArrayDeque<>();

    @AfterEach
    void dropConnections() {
        fabric.network.cutAll();
        time.settle();
    }

    private RawPeer echoSpecialFrame() {
        RawPeer peer = accepted.remove();
        peer.send(peer.take());
        time.settle();
        return peer;
    }

    @ParameterizedTest
    @CsvSource({"1, true", "0, false"})
    void aHostWithAnOpenWriteIsLoggedOutOnlyWhenThePeerHasDroppedTheOldLink(int exchange, boolean confirms)
            throws IOException {
        fabric.network.listen(time.newLoop(), FcipFixture.PEER, wire -> accepted.add(new RawPeer(wire)));
        String transparent = "addressMode: transparent\n";
        ScriptedDevice disk = new GatewaySite(fabric, 2, transparent).device("09");
        ScriptedDevice host = new GatewaySite(
                        fabric, 1, transparent + "fcip: {links: {peer: 1000525400fe0002, connect: 127.0.0.2}}")
                .device("05");
        RawPeer old = echoSpecialFrame();
        host.send(Frames.request(disk.id, host.id, 7, Frames.login("03", "05")));
        old.send(FcipFixture.encapsulate(
                fabric.now(), 0x2E, Frames.reply(host.id, disk.id, 7, Frames.login("02", "09")), 0x42));
        time.settle();
        host.send(JoinedSites.command(disk.id, host.id, 3));

        old.wire().reset();
        time.advanceSeconds(1);
        RawPeer fresh = echoSpecialFrame();
        time.advanceSeconds(2);
        assertThat(JoinedSites.logouts(host)).isZero();

        fresh.send(FcipFixture.encapsulate(fabric.now(), 0x2E, NOP.formatted(exchange), 0x42));
        time.settle();
        assertThat(JoinedSites.logouts(host)).isEqualTo(confirms ? 1 : 0);
        time.advanceSeconds(10);
        assertThat(JoinedSites.logouts(host)).isOne();
    }
}
