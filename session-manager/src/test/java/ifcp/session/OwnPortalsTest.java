package ifcp.session;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Text;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.fabric.Frames;
import ifcp.testing.session.ScriptedPeer.Connection;
import ifcp.wan.WanPolicy;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A gateway with the portals 127.0.0.1 and 127.0.1.1, facing a peer with one. */
class OwnPortalsTest extends SessionFixture {
    private static final InetSocketAddress SECOND = VirtualNetwork.address("127.0.1.1", 3420);

    @Override
    protected SessionSite startSite() {
        return new SessionSite(
                fabric, 1, SessionSite.LIVENESS, WanPolicy.PLAIN, new PortalPolicy(List.of(SECOND), Optional.empty()));
    }

    private static InetAddress sourceOf(Connection connection) {
        return connection.raw.wire().remoteAddress().getAddress();
    }

    @Test
    void aPeerMayBindAtEitherPortal() {
        assertThat(bind(peer.over(RawPeer.connect(time, fabric.network, "127.0.0.2", SECOND)), "00000001", THEIR_NAMES))
                .isZero();
    }

    @Test
    void whenTheFirstNetworkIsLostASessionIsOpenedFromTheSecond() {
        fabric.network.partition(Set.of(site.portal.getAddress(), peer.portal.getAddress()));

        sendLogin(ALIAS);
        time.advanceSeconds(1);

        assertThat(sourceOf(peer.accepted.remove())).isEqualTo(SECOND.getAddress());
    }

    @Test
    void aPeerThatKnowsOnlyOneOfThePortalsIsAskedFromEach() {
        sendLogin(ALIAS);
        answerBind(peer.accepted.remove(), "00000001", 17);
        Connection second = peer.accepted.remove();
        assertThat(device.take()).isEmpty();

        answerBind(second, "00000001", 17);

        assertThat(sourceOf(second)).isEqualTo(SECOND.getAddress());
        assertThat(device.take()).singleElement().asString().startsWith(Frames.reply(LOCAL, ALIAS, 0x10, "01000000"));
        assertThat(peer.accepted).isEmpty();
    }

    @Test
    void portalsAtTheSamePlaceArePairedFirstAndFamiliesAreNotMixed() {
        List<InetAddress> local = Stream.of("10.1.0.1", "10.2.0.1", "2001:db8::1")
                .map(InetAddress::ofLiteral)
                .toList();
        List<InetSocketAddress> remote = Stream.of("10.1.0.2", "10.2.0.2")
                .map(host -> VirtualNetwork.address(host, 1))
                .toList();

        assertThat(PortalPath.between(local, remote))
                .map(path -> Text.of(path.from()) + " " + Text.of(path.to()))
                .containsExactly(
                        "10.1.0.1 10.1.0.2:1", "10.2.0.1 10.2.0.2:1", "10.2.0.1 10.1.0.2:1", "10.1.0.1 10.2.0.2:1");
    }
}
