package ifcp.testing.fabric;

import ifcp.address.AddressStore;
import ifcp.address.SavedAddresses;
import ifcp.core.io.Loop;
import java.time.Duration;
import java.util.function.Consumer;

/** A disk that takes a moment to write, and loses what it has not finished when its gateway is killed. */
public final class AddressesInMemory implements AddressStore {
    public Duration delay = Duration.ZERO;
    public SavedAddresses saved;

    private final SavedAddresses loaded;
    private final Loop loop;

    public AddressesInMemory(Loop loop, SavedAddresses loaded) {
        this.loop = loop;
        this.loaded = loaded;
        saved = loaded;
    }

    @Override
    public SavedAddresses loaded() {
        return loaded;
    }

    @Override
    public void save(SavedAddresses addresses, Consumer<Boolean> done) {
        loop.schedule(delay, () -> {
            saved = addresses;
            done.accept(true);
        });
    }
}
