package ifcp.core;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;

/** The sessions of one gateway across all its event loops, up to a limit. */
public final class SessionTable<S> {
    private final Set<S> sessions = ConcurrentHashMap.newKeySet();
    private final Semaphore room;

    public SessionTable(int limit) {
        room = new Semaphore(limit);
    }

    /** False if the table is full. */
    public boolean add(S session) {
        return room.tryAcquire() && sessions.add(session);
    }

    public void remove(S session) {
        if (sessions.remove(session)) room.release();
    }

    public List<S> snapshot() {
        return List.copyOf(sessions);
    }
}
