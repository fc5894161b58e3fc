package ifcp.time;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Asks time servers in parallel, none more often than RFC 4330 allows. Use it only on its loop. */
final class SntpServers {
    /** The least that RFC 4330 allows between requests to one server. */
    static final Duration LEAST_INTERVAL = Duration.ofSeconds(15);

    private static final Duration REST_AFTER_KISS = Duration.ofSeconds(1024);
    /** How long a poll waits for the other servers once one has given a time. A name may be slow to resolve. */
    private static final Duration WAIT_FOR_THE_REST = Duration.ofSeconds(2);

    private final Loop loop;
    private final BiConsumer<InetSocketAddress, Consumer<SntpAnswer>> ask;
    private final Alarm deadline;
    /** When each server may be asked again. It holds only servers of the current and the previous list. */
    private final Map<InetSocketAddress, Long> restingUntil = new HashMap<>();

    private List<InetSocketAddress> all = List.of();
    /** Numbers the polls, so that late answers to an earlier poll are ignored. */
    private int round;

    SntpServers(Loop loop, BiConsumer<InetSocketAddress, Consumer<SntpAnswer>> ask) {
        this.loop = loop;
        this.ask = ask;
        deadline = new Alarm(loop);
    }

    List<InetSocketAddress> all() {
        return all;
    }

    /** Returns whether the list has changed. A server that is listed twice gets one vote. */
    boolean replace(List<InetSocketAddress> servers) {
        List<InetSocketAddress> distinct = servers.stream().distinct().toList();
        if (distinct.equals(all)) return false;
        restingUntil.keySet().removeIf(server -> !all.contains(server) && !distinct.contains(server));
        all = distinct;
        cancel();
        return true;
    }

    /** Ignores the answers that are still to come. */
    void cancel() {
        round++;
        deadline.cancel();
    }

    /** Skips the servers that may not be asked again yet. The answers are in the order of the list. */
    void ask(List<InetSocketAddress> servers, Consumer<Map<InetSocketAddress, SntpAnswer>> done) {
        List<InetSocketAddress> asked = servers.stream().filter(this::mayAsk).toList();
        Map<InetSocketAddress, SntpAnswer> answers = new HashMap<>();
        Runnable finish = () -> {
            cancel();
            Map<InetSocketAddress, SntpAnswer> ordered = new LinkedHashMap<>();
            for (InetSocketAddress server : asked) {
                SntpAnswer answer = answers.get(server);
                ordered.put(server, answer == null ? new SntpAnswer.Failure("no answer") : answer);
            }
            done.accept(ordered);
        };
        int mine = round;
        if (asked.isEmpty()) finish.run();
        for (InetSocketAddress server : asked) {
            rest(server, LEAST_INTERVAL);
            ask.accept(server, answer -> {
                // Count the interval from the answer: a slow name lookup may have delayed the request.
                if (all.contains(server))
                    rest(server, answer instanceof SntpAnswer.KissOfDeath ? REST_AFTER_KISS : LEAST_INTERVAL);
                if (mine != round) return;
                answers.put(server, answer);
                if (answers.size() == asked.size()) finish.run();
                else if (answer instanceof SntpAnswer.Time && !deadline.isSet())
                    deadline.set(WAIT_FOR_THE_REST, finish);
            });
        }
    }

    private boolean mayAsk(InetSocketAddress server) {
        Long until = restingUntil.get(server);
        return until == null || loop.nanoTime() - until >= 0;
    }

    private void rest(InetSocketAddress server, Duration length) {
        restingUntil.put(server, loop.nanoTime() + length.toNanos());
    }
}
