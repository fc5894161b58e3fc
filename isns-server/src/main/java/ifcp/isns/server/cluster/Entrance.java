package ifcp.isns.server.cluster;

import ifcp.core.io.Loop;
import ifcp.core.io.Wire;
import ifcp.isns.server.cluster.link.Member;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Takes each iSNS client to the leader, or tells it why there is none. It belongs to the server's loop. */
final class Entrance {
    /** Longer than most elections, and shorter than a gateway waits for an answer. */
    private static final Duration PATIENCE = Duration.ofSeconds(4);

    private static final Duration PAUSE = Duration.ofMillis(50);

    private final Loop loop;
    private final Replica replica;
    private final Outlook outlook;
    private final Peers peers;
    private final Map<Splice, Member> relayed = new HashMap<>();

    /** The peers' connections must belong to the loop. */
    Entrance(Loop loop, Replica replica, Outlook outlook, Peers peers) {
        this.loop = loop;
        this.replica = replica;
        this.outlook = outlook;
        this.peers = peers;
    }

    void accept(Wire wire) {
        route(wire, new Client(wire.remoteAddress(), wire.peer()), loop.nanoTime() + PATIENCE.toNanos());
    }

    private void route(Wire wire, Client client, long deadline) {
        Optional<Tenure> own = replica.tenure();
        if (own.isPresent()) {
            own.get().accept(wire, client.address(), client.identity());
            return;
        }

        Runnable failed = () -> {
            if (outlook.obstacle().isPresent() || loop.nanoTime() - deadline >= 0)
                TurnedAway.tell(wire, outlook.reason());
            else loop.schedule(PAUSE, () -> route(wire, client, deadline));
        };
        outlook.remoteLeader()
                .ifPresentOrElse(
                        leader -> peers.relay(
                                leader,
                                client,
                                toLeader -> {
                                    Splice splice = new Splice(wire, toLeader, relayed::remove);
                                    // The leader may have changed while the connection was being made.
                                    if (outlook.remoteLeader().equals(Optional.of(leader))) relayed.put(splice, leader);
                                    else splice.cut();
                                },
                                failed),
                        failed);
    }

    /** Ends the connections to a former leader, which may be frozen or cut off, and so never close them itself. */
    void review() {
        Optional<Member> leader = outlook.remoteLeader();
        relayed.entrySet().stream()
                .filter(relay -> !leader.equals(Optional.of(relay.getValue())))
                .map(Map.Entry::getKey)
                .toList()
                .forEach(Splice::cut);
    }
}
