package ifcp.core.io;

import io.netty.channel.Channel;
import io.netty.util.concurrent.Future;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Limits the connections of one kind, in total and per peer address. Any thread may use it. */
public final class ConnectionGate {
    /** What is counted, in the plural, and how many there may be. */
    public record Limits(String what, int inAll, int perAddress) {}

    private final Limits limits;
    private final Map<InetAddress, Integer> counts = new HashMap<>();
    private int total;

    public ConnectionGate(Limits limits) {
        this.limits = limits;
    }

    /** Counts a new connection until it leaves, or returns why there is no room for it. */
    public synchronized Optional<String> enter(InetAddress peer) {
        if (counts.getOrDefault(peer, 0) >= limits.perAddress())
            return Optional.of("one address may have %d %s".formatted(limits.perAddress(), limits.what()));
        if (total >= limits.inAll())
            return Optional.of("there may be %d %s in all".formatted(limits.inAll(), limits.what()));
        counts.merge(peer, 1, Integer::sum);
        total++;
        return Optional.empty();
    }

    public synchronized void leave(InetAddress peer) {
        counts.computeIfPresent(peer, (_, count) -> count == 1 ? null : count - 1);
        total--;
    }

    /**
     * Counts an accepted channel until the future is done. If there is no room, resets the channel and returns false.
     */
    public boolean admit(Channel channel, Future<?> until, Refusals refusals) {
        InetSocketAddress peer = NettyNetwork.remoteAddressOf(channel);
        Optional<String> full = enter(peer.getAddress());
        if (full.isEmpty()) {
            until.addListener(_ -> leave(peer.getAddress()));
            return true;
        }
        refusals.note(Refusal.CONNECTION_LIMIT, peer, full.get());
        NettyWire.reset(channel);
        return false;
    }
}
