package ifcp.isns;

import ifcp.isns.codec.Announcement;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.SequencedMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Which iSNS server to try next: those that are listed, in turn, and then those whose heartbeat was heard. */
final class ServerChoice {
    private static final int MAX_ANNOUNCED = 64;
    private static final int MAX_OF_ONE_HEARTBEAT = 16;
    private static final int HEARTBEATS_MISSED = 3;
    private static final long LONGEST_INTERVAL_SECONDS = 3600;

    private final LongSupplier nanoClock;
    /** Each with the time at which it is forgotten. */
    private final SequencedMap<InetSocketAddress, Long> announced = new LinkedHashMap<>();

    private final Queue<InetSocketAddress> untried = new ArrayDeque<>();
    private List<InetSocketAddress> listed;
    private @Nullable InetSocketAddress lastUsed;

    ServerChoice(LongSupplier nanoClock, List<InetSocketAddress> listed) {
        this.nanoClock = nanoClock;
        this.listed = List.copyOf(listed);
    }

    boolean isListed(InetSocketAddress server) {
        return listed.contains(server);
    }

    void setListed(List<InetSocketAddress> changed) {
        if (changed.equals(listed)) return;
        if (lastUsed != null && isListed(lastUsed) && !changed.contains(lastUsed)) lastUsed = null;
        listed = List.copyOf(changed);
        untried.clear();
    }

    void onRegistered(InetSocketAddress server) {
        lastUsed = server;
        untried.clear();
    }

    void onHeartbeat(InetAddress sender, Announcement heartbeat) {
        long interval = Math.clamp(heartbeat.interval().toSeconds(), 1, LONGEST_INTERVAL_SECONDS);
        long until = nanoClock.getAsLong()
                + Duration.ofSeconds(interval * HEARTBEATS_MISSED).toNanos();
        heartbeat.servers().stream()
                .limit(MAX_OF_ONE_HEARTBEAT)
                .filter(server -> isPlausible(server, sender))
                .forEach(server -> announced.put(server, until));
        while (announced.size() > MAX_ANNOUNCED) announced.pollFirstEntry();
    }

    /** Another machine must not send us to a service on our own loopback, which IPsec does not check. */
    private static boolean isPlausible(InetSocketAddress server, InetAddress sender) {
        InetAddress address = server.getAddress();
        return server.getPort() != 0
                && !address.isAnyLocalAddress()
                && !address.isMulticastAddress()
                && (!address.isLoopbackAddress() || sender.isLoopbackAddress());
    }

    boolean hasTriedAll() {
        return untried.isEmpty();
    }

    /** Empty if no server is known. */
    Optional<InetSocketAddress> next() {
        if (untried.isEmpty()) startRound();
        return Optional.ofNullable(untried.poll());
    }

    private void startRound() {
        List<InetSocketAddress> round = new ArrayList<>(listed);
        if (lastUsed != null) {
            if (isListed(lastUsed)) Collections.rotate(round, -(listed.indexOf(lastUsed) + 1));
            else round.add(lastUsed);
        }
        announced.values().removeIf(until -> nanoClock.getAsLong() - until >= 0);
        round.addAll(announced.keySet());
        untried.addAll(new LinkedHashSet<>(round));
    }
}
