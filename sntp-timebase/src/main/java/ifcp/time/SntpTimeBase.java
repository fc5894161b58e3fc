package ifcp.time;

import static java.util.Objects.requireNonNull;

import ifcp.core.Text;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Time from SNTP servers, carried between polls on the monotonic clock so that a step of the host's clock changes
 * nothing. It counts as lost when the drift since the last answer could exceed a tenth of IP_TOV.
 */
public final class SntpTimeBase implements TimeBase, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(SntpTimeBase.class);
    private static final Duration POLL = Duration.ofSeconds(64);
    /** The least that RFC 4330 allows between requests to one server. */
    private static final Duration FIRST_RETRY = Duration.ofSeconds(15);

    private static final Duration REST_AFTER_KISS = Duration.ofSeconds(1024);
    /** Two clocks of 100 ppm each drift apart by one part in this many. */
    private static final int DRIFT_DIVISOR = 5000;

    private final Loop loop;

    private final BiConsumer<InetSocketAddress, Consumer<SntpAnswer>> ask;

    private final Alarm nextPoll;
    private final Map<InetSocketAddress, Long> restingUntil = new HashMap<>();
    private List<InetSocketAddress> servers;
    private volatile long holdoverNanos;
    private int current;
    private Duration retry = FIRST_RETRY;
    private boolean closed;
    /** Tells the answer that we wait for from one that a change of servers has outdated. */
    private int questions;

    private volatile SntpAnswer.@Nullable Time last;
    private volatile @Nullable InetSocketAddress lastServer;
    private volatile String problem = "no time server has answered yet";

    SntpTimeBase(
            Loop loop,
            List<InetSocketAddress> servers,
            Duration ipTov,
            BiConsumer<InetSocketAddress, Consumer<SntpAnswer>> ask) {
        this.loop = loop;
        this.servers = List.copyOf(servers);
        this.ask = ask;
        holdoverNanos = holdover(ipTov);
        nextPoll = new Alarm(loop);
    }

    private static long holdover(Duration ipTov) {
        return ipTov.toNanos() / 10 * DRIFT_DIVISOR;
    }

    /** The time that we have holds until a new server answers. */
    @Override
    public void configure(List<InetSocketAddress> newServers, Duration ipTov) {
        holdoverNanos = holdover(ipTov);
        if (newServers.equals(servers)) return;
        servers = List.copyOf(newServers);
        restingUntil.keySet().retainAll(servers);
        current = 0;
        retry = FIRST_RETRY;
        nextPoll.cancel();
        poll();
    }

    /** Polls the servers, of which there is at least one, until closed on the loop. */
    public static SntpTimeBase start(Loop loop, List<InetSocketAddress> servers, Duration ipTov) {
        SntpTimeBase base = new SntpTimeBase(
                loop,
                servers,
                ipTov,
                (server, answered) -> Thread.startVirtualThread(() -> {
                    SntpAnswer answer = SntpQuery.ask(server, loop::nanoTime);
                    loop.execute(() -> answered.accept(answer));
                }));
        loop.execute(base::poll);
        return base;
    }

    @Override
    public long now() {
        return at(loop.nanoTime(), loop::nanoTime);
    }

    @Override
    public long at(long nanos, LongSupplier nanoClock) {
        SntpAnswer.Time anchor = last;
        if (anchor == null) return UNSYNCHRONIZED;
        long age = nanos - anchor.atNanos();
        return age > holdoverNanos ? UNSYNCHRONIZED : NtpTime.plus(anchor.time(), age);
    }

    @Override
    public Optional<Source> source() {
        return Optional.ofNullable(last)
                .map(anchor ->
                        new Source(requireNonNull(lastServer), Duration.ofNanos(loop.nanoTime() - anchor.atNanos())));
    }

    @Override
    public String problem() {
        return problem;
    }

    @Override
    public void close() {
        closed = true;
        nextPoll.cancel();
    }

    void poll() {
        tryServers(servers.size());
    }

    private void tryServers(int left) {
        if (closed) return;
        if (left == 0) {
            nextPoll.set(retry, this::poll);
            retry = Collections.min(List.of(retry.multipliedBy(2), POLL));
            return;
        }
        InetSocketAddress server = servers.get(current);
        Long rest = restingUntil.get(server);
        if (rest != null && loop.nanoTime() - rest < 0) {
            tryNext(left);
            return;
        }
        int mine = ++questions;
        ask.accept(server, answer -> {
            if (mine == questions) onAnswer(server, answer, left);
        });
    }

    private void tryNext(int left) {
        current = (current + 1) % servers.size();
        tryServers(left - 1);
    }

    private void onAnswer(InetSocketAddress server, SntpAnswer answer, int left) {
        if (closed) return;
        switch (answer) {
            case SntpAnswer.Time time -> {
                if (now() == UNSYNCHRONIZED) LOG.info("Time is synchronized with {}", Text.of(server));
                lastServer = server;
                last = time;
                retry = FIRST_RETRY;
                nextPoll.set(POLL, this::poll);
            }
            case SntpAnswer.Failure(String cause) -> onFailure(server, cause, left);
            case SntpAnswer.KissOfDeath(String code) -> {
                restingUntil.put(server, loop.nanoTime() + REST_AFTER_KISS.toNanos());
                onFailure(server, "it refuses us with code " + code, left);
            }
        }
    }

    private void onFailure(InetSocketAddress server, String cause, int left) {
        problem = "time server " + Text.of(server) + ": " + cause;
        if (retry.equals(FIRST_RETRY)) LOG.warn("No time from {}: {}", Text.of(server), cause);
        tryNext(left);
    }
}
