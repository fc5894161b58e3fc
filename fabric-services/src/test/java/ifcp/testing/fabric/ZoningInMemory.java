package ifcp.testing.fabric;

import ifcp.core.io.Loop;
import ifcp.isns.ZoningStore;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;

/** A disk that takes a moment to write, and loses what it has not finished when its gateway is killed. */
public final class ZoningInMemory implements ZoningStore {
    public Duration delay = Duration.ZERO;
    private final Loop loop;
    private final Optional<Saved> loaded;
    private Optional<Saved> saved;
    private long savedAt;

    public ZoningInMemory(Loop loop, Optional<Saved> loaded) {
        this.loop = loop;
        this.loaded = loaded;
        saved = loaded;
        savedAt = loop.nanoTime();
    }

    /** What a gateway that starts now would find. */
    public Optional<Saved> saved() {
        return saved.map(last ->
                new Saved(last.map(), last.whole(), last.servers(), last.age().plusNanos(loop.nanoTime() - savedAt)));
    }

    @Override
    public Optional<Saved> loaded() {
        return loaded;
    }

    @Override
    public void save(Saved zoning, Consumer<Boolean> done) {
        loop.schedule(delay, () -> {
            saved = Optional.of(zoning);
            savedAt = loop.nanoTime();
            done.accept(true);
        });
    }
}
