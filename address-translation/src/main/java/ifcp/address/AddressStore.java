package ifcp.address;

import java.util.function.Consumer;

/** Where addresses outlast the process. */
public interface AddressStore {
    /** What the last run left. */
    SavedAddresses loaded();

    /**
     * Saves the addresses, and reports later, on any thread, whether they are safe from a crash. Saves never overlap.
     */
    void save(SavedAddresses addresses, Consumer<Boolean> done);
}
