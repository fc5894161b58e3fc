package ifcp.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.server.fixture.GatewayFixture;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.fabric.Frames;
import ifcp.testing.session.ScriptedPeer;
import org.junit.jupiter.api.Test;

/** Draft 10's rule for a gateway without time. */
class ForwardWithoutTimeTest extends GatewayFixture {
    @Override
    protected GatewaySite startSite() {
        return new GatewaySite(fabric, 1, "time: {unsynchronized: forward}");
    }

    @Test
    void itSendsZeroAndTakesAnyStamp() {
        site.synchronizedTime = false;
        ScriptedPeer.Connection connection = loggedIn();
        time.advanceSeconds(2);
        device.send(Frames.data(ALIAS, LOCAL, "deadbeef"));
        connection.sendBytes(ScriptedPeer.encapsulate("00", "00", 12345, 0x2E, Frames.data(LOCAL, REMOTE, ""), 0x42));

        assertThat(connection.takeFrames())
                .singleElement()
                .extracting(ScriptedPeer.Received::stamp)
                .isEqualTo(0L);
        assertThat(device.take()).hasSize(1);
        assertThat(site.gateway.problems()).isEmpty();
    }

    @Test
    void onceSynchronizedItTakesZeroButNotAnOldStamp() {
        ScriptedPeer.Connection connection = loggedIn();
        for (long stamp : new long[] {0, 12345}) {
            connection.sendBytes(
                    ScriptedPeer.encapsulate("00", "00", stamp, 0x2E, Frames.data(LOCAL, REMOTE, ""), 0x42));
        }

        assertThat(device.take()).hasSize(1);
        assertDiscards(DiscardReason.STALE, 1);
    }
}
