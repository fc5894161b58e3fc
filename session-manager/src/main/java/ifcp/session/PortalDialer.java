package ifcp.session;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.SequencedMap;
import java.util.function.Function;

/**
 * Connects to a peer by the first path that works. A path that neither connects nor fails is not waited for: the next is tried
 * beside it, so that a dead network delays a login by a second and not by a whole time-out.
 */
final class PortalDialer {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(5);
    private static final Duration HEAD_START = Duration.ofSeconds(1);
    /** With many paths the head starts shrink, so that the last path is begun within this time. */
    private static final Duration ALL_BEGUN = Duration.ofSeconds(3);

    interface Owner {
        void onConnected(IfcpConnection connection);

        /** Every path has failed, each with its cause. */
        void onUnreachable(SequencedMap<PortalPath, String> causes);
    }

    private final SessionManager manager;
    private final Loop loop;
    private final Function<PortalPath, Network> networks;
    private final List<PortalPath> paths;
    private final Owner owner;
    private final Alarm next;
    private final SequencedMap<PortalPath, String> failures = new LinkedHashMap<>();
    private int begun;
    private boolean stopped;

    PortalDialer(
            SessionManager manager,
            Loop loop,
            Function<PortalPath, Network> networks,
            List<PortalPath> paths,
            Owner owner) {
        this.manager = manager;
        this.loop = loop;
        this.networks = networks;
        this.paths = List.copyOf(paths);
        this.owner = owner;
        next = new Alarm(loop);
    }

    void start() {
        beginNext();
    }

    /** A connection that is still made goes to the pool. */
    void stop() {
        stopped = true;
        next.cancel();
    }

    private void beginNext() {
        PortalPath path = paths.get(begun++);
        if (begun < paths.size())
            next.set(Collections.min(List.of(HEAD_START, ALL_BEGUN.dividedBy(paths.size() - 1))), this::beginNext);
        else next.cancel();
        networks.apply(path)
                .connect(
                        loop,
                        path.from(),
                        path.to(),
                        CONNECT_TIMEOUT,
                        wire -> onConnected(new IfcpConnection(wire, path, manager)),
                        cause -> onFailed(path, cause));
    }

    private void onConnected(IfcpConnection connection) {
        if (stopped) {
            UnboundConnection.adopt(manager, connection);
            return;
        }
        stop();
        owner.onConnected(connection);
    }

    private void onFailed(PortalPath path, String cause) {
        if (stopped) return;
        failures.put(path, cause);
        if (begun < paths.size()) beginNext();
        else if (failures.size() == paths.size()) owner.onUnreachable(failures);
    }
}
