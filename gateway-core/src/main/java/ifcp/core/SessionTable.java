package ifcp.core;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;

/**
 * A set with a limit, which any thread may use.
 *
 * @deprecated a gateway's sessions are in {@code ifcp.session.SessionTable}
 */
@Deprecated
public final class SessionTable<S> {
    private final Set<S> sessions = new LinkedHashSet<>();
    private final Semaphore room;

    public SessionTable(int limit) {
        room = new Semaphore(limit);
    }

    /** Makes a session only if there is room for it. */
    public Optional<S> add(Supplier<S> maker) {
        if (!room.tryAcquire()) return Optional.empty();
        S session = maker.get();
        synchronized (sessions) {
            sessions.add(session);
        }
        return Optional.of(session);
    }

    public void remove(S session) {
        synchronized (sessions) {
            if (sessions.remove(session)) room.release();
        }
    }

    /** Oldest first. */
    public List<S> snapshot() {
        synchronized (sessions) {
            return List.copyOf(sessions);
        }
    }
}
