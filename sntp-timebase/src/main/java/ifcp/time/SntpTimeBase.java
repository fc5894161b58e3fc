package ifcp.time;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Time from SNTP servers. Between polls it runs on the monotonic clock, so a step of the host's clock changes nothing.
 * The time counts as lost once the drift since the last believed answer could exceed a tenth of IP_TOV.
 */
public final class SntpTimeBase implements TimeBase, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(SntpTimeBase.class);
    private static final Duration POLL = Duration.ofSeconds(64);
    /** A server whose error grows no faster than clocks drift can be found only by comparing it with the others. */
    private static final int POLLS_BETWEEN_COMPARISONS = 16;

    private enum Fault {
        NO_TIME,
        DISAGREES,
        ROUGH
    }

    private final Loop loop;
    private final SntpServers servers;
    private final TimeJudge judge;
    private final Alarm nextPoll;
    /** What the log last said of a server's address, so that a lasting fault is logged once. */
    private final Map<Contact, Fault> faults = new HashMap<>();

    private volatile long holdoverNanos;
    private Duration retry = SntpServers.LEAST_INTERVAL;
    private int pollsUntilComparison;
    private int unconfirmedPolls;
    private boolean closed;

    private volatile @Nullable Witness believed;
    private volatile String problem = "no time server has answered yet";

    /** A time base that does not use the host's clock to settle a tie between servers. */
    SntpTimeBase(Loop loop, List<InetSocketAddress> servers, Duration ipTov, SntpNetwork network) {
        this(loop, servers, ipTov, () -> UNSYNCHRONIZED, network);
    }

    SntpTimeBase(Loop loop, List<InetSocketAddress> servers, Duration ipTov, TimeBase hostClock, SntpNetwork network) {
        this.loop = loop;
        this.servers = new SntpServers(loop, network);
        this.servers.replace(servers);
        judge = new TimeJudge(ipTov, nanos -> hostClock.at(nanos, loop::nanoTime));
        holdoverNanos = TimeJudge.holdoverNanos(ipTov);
        nextPoll = new Alarm(loop);
    }

    /** The current time stays valid until one of the new servers is believed. */
    @Override
    public void configure(List<InetSocketAddress> newServers, Duration ipTov) {
        holdoverNanos = TimeJudge.holdoverNanos(ipTov);
        judge.configure(ipTov);
        if (!servers.replace(newServers)) return;

        retry = SntpServers.LEAST_INTERVAL;
        pollsUntilComparison = 0;
        unconfirmedPolls = 0;
        nextPoll.cancel();
        poll();
    }

    /** Polls the servers until it is closed, which must happen on the loop. The list must not be empty. */
    public static SntpTimeBase start(Loop loop, List<InetSocketAddress> servers, Duration ipTov) {
        return start(loop, servers, ipTov, Optional.empty());
    }

    /** With anycast, a server may also be a multicast group. */
    public static SntpTimeBase start(
            Loop loop, List<InetSocketAddress> servers, Duration ipTov, Optional<Anycast> anycast) {
        SntpTimeBase base = new SntpTimeBase(
                loop, servers, ipTov, () -> NtpTime.of(Instant.now()), new SntpNetwork.OfMachine(loop, anycast));
        loop.execute(base::poll);
        return base;
    }

    @Override
    public long now() {
        return at(loop.nanoTime(), loop::nanoTime);
    }

    @Override
    public long at(long nanos, LongSupplier nanoClock) {
        Witness anchor = believed;
        if (anchor == null || nanos - anchor.time().atNanos() > holdoverNanos) return UNSYNCHRONIZED;
        return anchor.time().at(nanos);
    }

    @Override
    public Optional<Source> source() {
        return Optional.ofNullable(believed)
                .map(anchor -> new Source(
                        anchor.contact().server().isUnresolved()
                                ? anchor.contact().server()
                                : anchor.contact().address(),
                        Duration.ofNanos(loop.nanoTime() - anchor.time().atNanos())));
    }

    @Override
    public String problem() {
        return problem;
    }

    @Override
    public void close() {
        closed = true;
        servers.cancel();
        nextPoll.cancel();
    }

    /** Asks the server that was believed last, and the others too if there is any doubt. */
    void poll() {
        if (closed) return;
        Witness last = believed;
        if (last == null || --pollsUntilComparison <= 0 || unconfirmedPolls > 0 || judge.isDisputed()) {
            compare(List.of());
            return;
        }
        servers.askOne(last.contact(), answers -> {
            answers.failures().forEach(this::onFailure);
            List<Witness> heard = answers.witnesses();
            if (!heard.isEmpty() && judge.isRoutine(heard.getFirst().time())) conclude(heard);
            else compare(heard);
        });
    }

    private void compare(List<Witness> heard) {
        servers.askAll(answers -> {
            faults.keySet().removeIf(contact -> !servers.has(contact));
            answers.failures().forEach(this::onFailure);
            List<Witness> all = new ArrayList<>(heard);
            all.addAll(answers.witnesses());
            pollsUntilComparison = all.isEmpty() ? 0 : POLLS_BETWEEN_COMPARISONS;
            conclude(all);
        });
    }

    private void onFailure(Contact contact, String cause) {
        problem = "time server " + contact + ": " + cause;
        if (isNew(contact, Fault.NO_TIME)) LOG.warn("No time from {}: {}", contact, cause);
    }

    private void conclude(List<Witness> all) {
        if (all.isEmpty()) {
            nextPoll.set(retry, this::poll);
            retry = Collections.min(List.of(retry.multipliedBy(2), POLL));
            return;
        }
        retry = SntpServers.LEAST_INTERVAL;
        switch (judge.judge(
                servers.byVote(all).stream().map(judge::representative).toList())) {
            case TimeJudge.Verdict.Follow(Witness witness) -> believe(witness, all);
            case TimeJudge.Verdict.Jump(Witness witness, long offset) -> {
                LOG.warn(
                        "Time jumps: server {} is {} the gateway's time, and that is confirmed",
                        witness.contact(),
                        NtpTime.aheadOrBehind(offset));
                believe(witness, all);
            }
            case TimeJudge.Verdict.Unconfirmed(Witness witness, long offset) -> {
                problem = "time server %s: it is %s the gateway's last time, and that is not confirmed"
                        .formatted(witness.contact(), NtpTime.aheadOrBehind(offset));
                Witness held = believed;
                for (Witness one : all) if (held != null && !judge.isSteady(one.time())) logDisagreement(one, held);
                unconfirmedPolls++;
                // The time may jump again while a jump is being confirmed, but a server that always does is left in
                // peace.
                int soonPolls = (judge.awaitsConfirmation() ? 3 : 1) * TimeJudge.POLLS_TO_CONFIRM;
                pollAgain(unconfirmedPolls < soonPolls);
            }
        }
    }

    private void believe(Witness chosen, List<Witness> all) {
        if (now() == UNSYNCHRONIZED) LOG.info("Time is synchronized with {}", chosen.contact());
        believed = chosen;
        unconfirmedPolls = 0;
        for (Witness one : all) {
            if (!judge.supports(one.time(), chosen.time())) logDisagreement(one, chosen);
            else if (judge.isRough(one.time())) logRoughness(one);
            else if (faults.remove(one.contact()) != null)
                LOG.info("Time server {} agrees with the gateway's time", one.contact());
        }
        pollAgain(judge.isDisputed() && judge.restsOnOneAnswer());
    }

    private void pollAgain(boolean soon) {
        nextPoll.set(soon ? SntpServers.LEAST_INTERVAL : POLL, this::poll);
    }

    private void logDisagreement(Witness witness, Witness held) {
        if (!isNew(witness.contact(), Fault.DISAGREES)) return;
        LOG.warn(
                "Time server {} is {} the gateway's time. It is not followed unless that is confirmed",
                witness.contact(),
                NtpTime.aheadOrBehind(witness.time().nanosAheadOf(held.time())));
    }

    private void logRoughness(Witness witness) {
        if (!isNew(witness.contact(), Fault.ROUGH)) return;
        LOG.warn(
                "Time server {} may be off by {}, going by its root distance and the round trip. A more precise server is preferred",
                witness.contact(),
                NtpTime.seconds(witness.time().errorNanos()));
    }

    private boolean isNew(Contact contact, Fault fault) {
        return faults.put(contact, fault) != fault;
    }
}
