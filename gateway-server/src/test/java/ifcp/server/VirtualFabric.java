package ifcp.server;

import ifcp.address.SavedAddresses;
import ifcp.core.Wwn;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.server.FabricAdmin;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.isns.server.IsnsStore;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** An iSNS server and any number of gateways on a virtual clock and network. */
final class VirtualFabric {
    static final InetSocketAddress ISNS = VirtualNetwork.address("127.0.0.99", 3205);

    /** When the virtual clock begins. */
    static final Instant START = Instant.ofEpochSecond(0xe8754700L - 2_208_988_800L);

    final VirtualTime time = new VirtualTime();
    final VirtualNetwork network = new VirtualNetwork();
    private IsnsStore store;
    private IsnsServer isns;

    VirtualFabric() {
        startIsns(true);
    }

    /** With an empty database. */
    void startIsns(boolean openZoning) {
        if (store != null) store.close();
        store = null;
        resumeIsns(openZoning);
    }

    /** With the database that it had. */
    void resumeIsns(boolean openZoning) {
        resumeIsns(new IsnsSettings(ISNS, openZoning));
    }

    void resumeIsns(IsnsSettings settings) {
        try {
            if (store == null) store = IsnsStore.temporary();
            isns = new IsnsServer(time.newLoop(), network, settings, store, InstantSource.fixed(Instant.EPOCH));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    FabricAdmin admin() {
        return isns.admin();
    }

    /** Makes the zone hold the devices with these names. */
    void zone(String zone, String... names) throws IsnsException {
        admin().putZone(
                        zone,
                        Stream.of(names)
                                .map(name -> Wwn.parse(Frames.name(name)))
                                .toList());
        time.settle();
    }

    void stopIsns() {
        isns.stop();
        time.settle();
    }

    /** Frees the database, for a test that builds many fabrics. */
    void close() {
        isns.stop();
        store.close();
    }

    /** The right time, as a stamp. */
    long now() {
        return 0xe8754700_00000000L + (time.elapsed().toMillis() << 32) / 1000;
    }

    /** Lets the fabric run until the answer is there, which must be within seconds. */
    <T> T await(CompletableFuture<T> answer) {
        time.settle();
        for (int tenths = 0; tenths < 100 && !answer.isDone(); tenths++) time.advanceMillis(100);
        return answer.resultNow();
    }

    Site site(int number) {
        return site(number, "");
    }

    /** The settings are lines of a configuration file. */
    Site site(int number, String settings) {
        return site(number, settings, SavedAddresses.none());
    }

    Site site(int number, String settings, SavedAddresses earlier) {
        try {
            return new Site(this, config(number, settings), earlier);
        } catch (IOException failure) {
            throw new AssertionError(failure);
        }
    }

    static GatewayConfig config(int number, String settings) {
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
            return config;
        } catch (IOException | ConfigException failure) {
            throw new AssertionError(failure);
        }
    }
}
