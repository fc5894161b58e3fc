package ifcp.core.io;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Text;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class AddressRotationTest {
    private static final InetSocketAddress NAME = InetSocketAddress.createUnresolved("server", 3205);

    private final VirtualTime time = new VirtualTime();
    private final Loop loop = time.newLoop();
    private final VirtualNetwork network = new VirtualNetwork();
    private final List<String> events = new ArrayList<>();

    private String connect() {
        network.connect(
                loop,
                InetAddress.ofLiteral("10.0.0.9"),
                NAME,
                Duration.ofSeconds(3),
                wire -> events.add(Text.of(wire.remoteAddress())),
                events::add);
        time.advanceSeconds(10);
        return events.removeLast();
    }

    @Test
    void aConnectionGoesPastASilentAndARefusingAddress() throws IOException {
        network.name("server", "10.0.0.1", "10.0.0.2", "10.0.0.3");
        network.silence(VirtualNetwork.address("10.0.0.1", 3205));
        network.listen(loop, VirtualNetwork.address("10.0.0.3", 3205), _ -> {});

        assertThat(connect()).isEqualTo("10.0.0.3:3205");
        assertThat(events).isEmpty();
    }

    @Test
    void aPeerCountsAsAbsentOnlyIfEveryAddressRefuses() {
        network.name("server", "10.0.0.1", "10.0.0.2");
        assertThat(connect()).isEqualTo("Connection refused").matches(Network::isRefusal);

        network.silence(VirtualNetwork.address("10.0.0.1", 3205));
        assertThat(connect())
                .isEqualTo("connection timed out (at 10.0.0.1); Connection refused (at 10.0.0.2)")
                .matches(cause -> !Network.isRefusal(cause));
    }

    @Test
    void theNameIsLookedUpAgainAfterEachRound() {
        AddressRotation rotation = new AddressRotation(loop, network, NAME);
        Runnable next = () -> {
            rotation.next(address -> events.add(Text.of(address.getAddress())), events::add);
            time.settle();
        };

        next.run();
        network.name("server", "10.0.0.1", "10.0.0.2");
        next.run();
        network.name("server", "10.0.0.3");
        next.run();
        next.run();

        assertThat(events).containsExactly("the host name does not resolve", "10.0.0.1", "10.0.0.2", "10.0.0.3");
    }
}
