package ifcp.isns.server.cluster;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Refusals;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** An ordinary server whose storage is a log that the test commits by hand. */
class TenureTest {
    private static final InetSocketAddress ADDRESS = VirtualNetwork.address("127.0.0.9", 3205);
    private static final String PORT = " 00000040 00000008 2000000000000001 ";
    private static final String ENTITY = " 00000001 00000004 67773100 ";
    private static final String REGISTRATION = "0001 0001 0040 8c00 0077 0000" + PORT + ENTITY + "00*8" + ENTITY + PORT;

    private final VirtualTime time = new VirtualTime();
    private final VirtualNetwork network = new VirtualNetwork();
    private final CompletableFuture<Boolean> majority = new CompletableFuture<>();
    private PeerIdentity identity = new PeerIdentity.Unproven();
    private Tenure tenure;

    @BeforeEach
    void lead() throws IOException {
        Loop loop = time.newLoop();
        tenure = new Tenure(
                7,
                loop,
                network,
                List::of,
                _ -> majority,
                (held, storage) -> IsnsServer.over(
                        storage,
                        () -> "",
                        loop,
                        held,
                        new IsnsSettings(ADDRESS, true),
                        InstantSource.system(),
                        new Refusals(),
                        network));
        network.listen(loop, ADDRESS, wire -> tenure.accept(wire, VirtualNetwork.address("192.0.2.1", 4000), identity));
    }

    private RawPeer register() {
        RawPeer client = RawPeer.connect(time, network, "127.0.0.1", ADDRESS);
        client.send(REGISTRATION);
        time.advanceSeconds(1);
        return client;
    }

    @Test
    void aRegistrationIsAnsweredOnlyOnceAMajorityHasIt() {
        RawPeer client = register();
        CompletableFuture<Long> settled = tenure.settled();
        time.settle();
        assertThat(client.take()).isEmpty();
        assertThat(settled).isNotDone();

        majority.complete(true);
        time.settle();

        assertThat(client.take()).startsWith("00018001").contains(hex("4c00 0077 0000 00000000"));
        assertThat(settled).isCompletedWithValue(7L);
    }

    @Test
    void withoutAMajorityTheClientHearsNothingAndIsCutOff() {
        RawPeer client = register();
        CompletableFuture<Long> settled = tenure.settled();

        majority.completeExceptionally(new IOException("lost"));
        time.settle();

        assertThat(client.take()).isEmpty();
        assertThat(client.closeCause()).isNotNull();
        assertThat(settled).isCompletedExceptionally();
        assertThat(tenure.isOver()).isTrue();
    }

    @Test
    void theServerJudgesTheClientAndNotTheMemberThatPassedItOn() {
        majority.complete(true);
        identity = new PeerIdentity.Certified(Optional.of(new Wwn(0x2000000000000002L)), false, Set.of());

        assertThat(register().take()).isEqualTo(hex("0001 8001 0004 4c00 0077 0000 00000008"));
    }
}
