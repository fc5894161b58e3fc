package ifcp.address;

import java.util.function.Consumer;

/** Where addresses outlast the process. */
public interface AddressStore {
    /** What the last run left. */
    SavedAddresses loaded();

    /** Tells, later and on any thread, whether they are now safe from a crash. It is given one at a time. */
    void save(SavedAddresses addresses, Consumer<Boolean> done);
}
