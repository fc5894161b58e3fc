package ifcp.testing.fabric;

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
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** An iSNS server on a virtual clock and network, which any number of {@link Site}s join. */
public final class VirtualFabric {
    public static final InetSocketAddress ISNS = VirtualNetwork.address("127.0.0.99", 3205);

    /** When the virtual clock begins. */
    public static final Instant START = Instant.ofEpochSecond(0xe8754700L - 2_208_988_800L);

    public final VirtualTime time = new VirtualTime();
    public final VirtualNetwork network = new VirtualNetwork();
    private IsnsStore store;
    private IsnsServer isns;

    public VirtualFabric() {
        startIsns(true);
    }

    /** With an empty database. */
    public void startIsns(boolean openZoning) {
        if (store != null) store.close();
        store = null;
        resumeIsns(openZoning);
    }

    /** With the database that it had. */
    public void resumeIsns(boolean openZoning) {
        resumeIsns(new IsnsSettings(ISNS, openZoning));
    }

    public void resumeIsns(IsnsSettings settings) {
        try {
            if (store == null) store = IsnsStore.temporary();
            isns = new IsnsServer(time.newLoop(), network, settings, store, InstantSource.fixed(Instant.EPOCH));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    public FabricAdmin admin() {
        return isns.admin();
    }

    /** Makes the zone hold the devices with these names. */
    public void zone(String zone, String... names) throws IsnsException {
        admin().putZone(
                        zone,
                        Stream.of(names)
                                .map(name -> Wwn.parse(Frames.name(name)))
                                .toList());
        time.settle();
    }

    public void stopIsns() {
        isns.stop();
        time.settle();
    }

    /** Frees the database, for a test that builds many fabrics. */
    public void close() {
        isns.stop();
        store.close();
    }

    /** The right time, as a stamp. */
    public long now() {
        return 0xe8754700_00000000L + (time.elapsed().toMillis() << 32) / 1000;
    }

    /** Lets the fabric run until the answer is there, which must be within seconds. */
    public <T> T await(CompletableFuture<T> answer) {
        time.settle();
        for (int tenths = 0; tenths < 100 && !answer.isDone(); tenths++) time.advanceMillis(100);
        return answer.resultNow();
    }
}
