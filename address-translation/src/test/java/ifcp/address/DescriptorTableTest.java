package ifcp.address;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class DescriptorTableTest {
    private static final Wwn HOST = new Wwn(-1);
    private static final Wwn OTHER_HOST = new Wwn(-2);
    private static final InetSocketAddress PORTAL = VirtualNetwork.address("127.0.0.2", 3420);

    private final VirtualTime time = new VirtualTime();
    private final DescriptorTable table = new DescriptorTable(
            AddressMode.TRANSLATION, new AddressPool(AddressPool.ALIAS_DOMAIN, time::nanoTime, Map.of(), () -> {}));

    private Optional<Integer> alias(Wwn holder, long remote) {
        return table.hold(holder, new Wwn(remote), Optional.empty(), 0, PORTAL, 0x010100)
                .map(RemoteDescriptor::alias);
    }

    private void fill() {
        Set<Integer> aliases = new HashSet<>();
        for (int remote = 1; remote <= 0xFFFF; remote++)
            aliases.add(alias(HOST, remote).orElseThrow());
        assertThat(aliases).hasSize(0xFFFF).allMatch(alias -> alias >> 16 == 2);
    }

    @Test
    void anUpdateKeepsTheAliasAndEveryHolderGetsTheSame() {
        assertThat(alias(HOST, 1)).contains(0x020100);
        assertThat(alias(HOST, 2)).contains(0x020200);
        InetSocketAddress moved = VirtualNetwork.address("127.0.0.3", 3420);

        assertThat(table.hold(OTHER_HOST, new Wwn(1), Optional.empty(), 0, moved, 0x0a0b0c))
                .contains(new RemoteDescriptor(new Wwn(1), Optional.empty(), 0, moved, 0x0a0b0c, 0x020100));
    }

    @Test
    void aPortThatReturnsGetsItsAliasBackAndNoOtherDoes() {
        alias(HOST, 1);
        table.release(HOST, new Wwn(1));
        time.advanceSeconds(3600);

        assertThat(alias(HOST, 2)).contains(0x020200);
        assertThat(alias(HOST, 1)).contains(0x020100);
    }

    @Test
    void aFreedAliasRestsForTwiceRaTovEvenWhenAllAreTaken() {
        fill();
        table.release(HOST, new Wwn(2));
        time.advanceMillis(19_999);
        assertThat(alias(HOST, 0x10000)).isEmpty();
        time.advanceMillis(1);

        assertThat(alias(HOST, 0x10000)).contains(0x020200);
        assertThat(alias(HOST, 2)).isEmpty();
    }

    @Test
    void aDescriptorInUseIsNeverDeleted() {
        fill();
        alias(OTHER_HOST, 2);
        table.release(HOST, new Wwn(2));
        table.release(HOST, new Wwn(2));
        time.advanceSeconds(3600);

        assertThat(alias(HOST, 0x10000)).isEmpty();
    }
}
