package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.isns.server.database.Change;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.IsnsObject;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The store, with whether it can be written. It finds a full disk, and the end of that, without waiting for a change. */
final class WatchedStore implements Database.Storage {
    private static final Logger LOG = LoggerFactory.getLogger(WatchedStore.class);
    private static final Duration INTERVAL = Duration.ofSeconds(2);

    private final IsnsStore store;
    private final Alarm alarm;
    private volatile Optional<String> problem = Optional.empty();

    WatchedStore(Loop loop, IsnsStore store) {
        this.store = store;
        alarm = new Alarm(loop);
    }

    void start() {
        alarm.repeat(INTERVAL, this::check);
    }

    void stop() {
        alarm.cancel();
    }

    /** Any thread may call it. */
    Optional<String> problem() {
        return problem;
    }

    @Override
    public void load(Consumer<IsnsObject> each) throws IOException {
        store.load(each);
    }

    @Override
    public void save(List<Change> changes) throws IOException {
        try {
            store.save(changes);
        } catch (IOException failure) {
            onFailure(failure);
            throw failure;
        }
        // A small change may fit where others do not, so its success alone proves nothing.
        if (problem.isPresent()) check();
    }

    private void check() {
        try {
            store.requireRoom();
            if (problem.isEmpty()) return;
            store.tryWriting();
            problem = Optional.empty();
            LOG.info("The iSNS server can store changes again");
        } catch (IOException failure) {
            onFailure(failure);
        }
    }

    private void onFailure(IOException failure) {
        String cause = Text.cause(failure) + ". Make room on the disk or mend it; see " + store.diskCommand();
        if (problem.isEmpty()) LOG.error("Changes are refused: {}", cause);
        problem = Optional.of("the iSNS server " + cause);
    }
}
