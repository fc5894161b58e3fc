package ifcp.isns.server.cluster;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.isns.FabricListener;
import ifcp.isns.FabricTime;
import ifcp.isns.GatewayIdentity;
import ifcp.isns.IsnsClient;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TurnedAwayTest {
    private static final InetSocketAddress MEMBER = VirtualNetwork.address("127.0.0.9", 3205);

    private final VirtualTime time = new VirtualTime();
    private final VirtualNetwork network = new VirtualNetwork();

    @BeforeEach
    void refuseAll() throws IOException {
        network.listen(time.newLoop(), MEMBER, wire -> TurnedAway.tell(wire, "the cluster has no majority"));
    }

    @Test
    void aClientOfAnotherMakeIsToldOnlyThatTheServerIsBusy() {
        RawPeer client = RawPeer.connect(time, network, "127.0.0.1", MEMBER);
        client.send("0001 0002 0018 8c00 0077 0000 00000040 00000008 2000000000000001 00*8");
        time.settle();

        assertThat(client.take()).isEqualTo(hex("0001 8002 0004 4c00 0077 0000 0000000c"));
        assertThat(client.closeCause()).isNotNull();
    }

    @Test
    void aGatewayKeepsTheReasonWhileItTriesTheMembersThatAreDown() throws IOException {
        InetAddress own = InetAddress.ofLiteral("127.0.0.1");
        IsnsClient client = new IsnsClient(
                time.newLoop(),
                network,
                new GatewayIdentity("site", new Wwn(1), new InetSocketAddress(own, 3420), Optional.empty(), false, 0),
                own,
                List.of(MEMBER, VirtualNetwork.address("127.0.0.8", 3205)));
        client.start(new FabricListener() {
            @Override
            public void onDomain(int domain) {}

            @Override
            public void onTimeSettings(FabricTime settings) {}
        });

        for (int i = 0; i < 200; i++) {
            time.advanceMillis(50);
            assertThat(client.problem().orElseThrow()).containsOnlyOnce("the cluster has no majority");
        }
    }
}
