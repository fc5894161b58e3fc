package ifcp.session;

import ifcp.core.io.ConnectionGate;
import ifcp.core.io.Loop;
import ifcp.core.io.Refusal;
import ifcp.core.io.Refusals;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The unbound connections of a gateway. Each is used only on its own loop; the pool itself serves all loops. */
final class ConnectionPool {
    private static final ConnectionGate.Limits LIMITS = new ConnectionGate.Limits("unbound connections", 4096, 2048);
    private static final int MAX_SPARE_PER_PORTAL = 8;

    private record Key(Loop loop, PortalPath path) {}

    private final ConnectionGate room = new ConnectionGate(LIMITS);
    private final Refusals refusals;
    /** Only connections that we opened can be reused, because we do not know which portal the others lead to. */
    private final Map<Key, Deque<UnboundConnection>> spare = new ConcurrentHashMap<>();

    ConnectionPool(Refusals refusals) {
        this.refusals = refusals;
    }

    /** False if there are too many. */
    boolean add(UnboundConnection unbound, IfcpConnection connection) {
        Optional<Key> key = keyOf(connection);
        if (key.map(spare::get)
                .filter(others -> others.size() >= MAX_SPARE_PER_PORTAL)
                .isPresent()) return false;
        Optional<String> full = room.enter(connection.remoteAddress().getAddress());
        if (full.isPresent()) {
            refusals.note(Refusal.UNBOUND_LIMIT, connection.remoteAddress(), full.get());
            return false;
        }
        key.ifPresent(
                found -> spare.computeIfAbsent(found, _ -> new ArrayDeque<>()).push(unbound));
        return true;
    }

    /** The peer has sent a CBIND on this connection, so we may no longer use it for ours. */
    void reserve(UnboundConnection unbound, IfcpConnection connection) {
        keyOf(connection)
                .ifPresent(key -> spare.computeIfPresent(key, (_, others) -> {
                    others.remove(unbound);
                    return others.isEmpty() ? null : others;
                }));
    }

    void remove(UnboundConnection unbound, IfcpConnection connection) {
        reserve(unbound, connection);
        room.leave(connection.remoteAddress().getAddress());
    }

    Optional<IfcpConnection> take(Loop loop, PortalPath path) {
        return Optional.ofNullable(spare.get(new Key(loop, path)))
                .map(others -> others.element().release());
    }

    private static Optional<Key> keyOf(IfcpConnection connection) {
        return connection.dialed().map(path -> new Key(connection.loop(), path));
    }
}
