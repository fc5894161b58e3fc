package ifcp.server;

import ifcp.isns.server.IsnsServer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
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
        return site(number, "");
    }

    /** The settings are lines of a configuration file. */
    Site site(int number, String settings) {
        try {
            Path file = Files.createTempFile("site", ".yaml");
            Files.writeString(file, """
                    name: site-%1$d
                    wwn: 10:00:52:54:00:fe:00:%1$02x
                    portal: 127.0.0.%1$d
                    isns: {servers: 127.0.0.99}
                    ports: [{fcoe: unused}]
                    """.formatted(number) + settings);
            GatewayConfig config = ConfigReader.read(file);
            Files.delete(file);
            return new Site(this, config);
        } catch (IOException | ConfigException failure) {
            throw new AssertionError(failure);
        }
    }
}
