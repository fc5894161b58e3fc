package ifcp.server;

import ifcp.address.AddressMode;
import ifcp.isns.server.IsnsServer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import ifcp.time.WhenUnsynchronized;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.time.InstantSource;

/** An iSNS server and any number of gateways on a virtual clock and network. */
final class VirtualFabric {
    static final InetSocketAddress ISNS = VirtualNetwork.address("127.0.0.99", 3205);

    final VirtualTime time = new VirtualTime();
    final VirtualNetwork network = new VirtualNetwork();
    private IsnsServer isns;

    VirtualFabric() {
        startIsns(true);
    }

    void startIsns(boolean openZoning) {
        try {
            isns = new IsnsServer(time.newLoop(), network, ISNS, openZoning, InstantSource.fixed(Instant.EPOCH));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    void stopIsns() {
        isns.stop();
        time.settle();
    }

    /** The right time, as a stamp. */
    long now() {
        return 0xe8754700_00000000L + (time.elapsed().toMillis() << 32) / 1000;
    }

    Site site(int number) {
        return site(number, AddressMode.TRANSLATION, WhenUnsynchronized.REFUSE);
    }

    Site site(int number, AddressMode mode, WhenUnsynchronized rule) {
        return new Site(this, VirtualNetwork.address("127.0.0." + number, 3420), number, mode, rule);
    }
}
