package ifcp.isns;

import ifcp.isns.codec.ZoneMap;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Where the zoning that a gateway last knew outlasts the process. */
public interface ZoningStore {
    /** Keeps nothing. */
    ZoningStore NONE = new ZoningStore() {
        @Override
        public Optional<Saved> loaded() {
            return Optional.empty();
        }

        @Override
        public void save(Saved zoning, Consumer<Boolean> done) {
            done.accept(true);
        }
    };

    /**
     * The zoning as the gateway last knew it.
     *
     * @param whole false if iSNS has told only a part of the zoning
     * @param servers the iSNS servers that the gateway listed at the time
     * @param age the time since iSNS last confirmed the zoning
     */
    record Saved(ZoneMap map, boolean whole, List<String> servers, Duration age) {}

    /** What the last run left. */
    Optional<Saved> loaded();

    /** Saves the zoning, and reports later, on any thread, whether it is safe from a crash. Saves never overlap. */
    void save(Saved zoning, Consumer<Boolean> done);
}
