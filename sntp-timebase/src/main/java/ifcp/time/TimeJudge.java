package ifcp.time;

import static java.util.Comparator.comparing;

import ifcp.time.SntpAnswer.Time;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.LongUnaryOperator;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** Decides which answer of a poll to believe. docs/time.md gives the rules as a table. */
final class TimeJudge {
    /** How many polls in a row must show a jump that no majority confirms. */
    static final int POLLS_TO_CONFIRM = 3;

    /** Two clocks that are each accurate to 100 ppm drift apart by one part in this many. */
    private static final int DRIFT_DIVISOR = 5000;

    /** The result of a poll. An offset is the witness's time minus the time that was held before. */
    sealed interface Verdict {
        record Follow(Witness witness) implements Verdict {}

        record Jump(Witness witness, long offsetNanos) implements Verdict {}

        record Unconfirmed(Witness witness, long offsetNanos) implements Verdict {}
    }

    /** The strongest support that the time has had since it last jumped. */
    private enum Backing {
        ONE_ANSWER,
        ONE_SERVER,
        SEVERAL_SERVERS
    }

    private record Suspect(Time time, int polls) {}

    private final LongUnaryOperator hostTimeAt;
    private long toleranceNanos;
    private long holdoverNanos;

    /**
     * The held time. It follows believed answers no faster than clocks drift, so that many small steps still show as a
     * jump.
     */
    private @Nullable Time steady;

    private Backing backing = Backing.ONE_ANSWER;
    private @Nullable Suspect suspect;

    /** @param hostTimeAt the host's clock at a reading of the monotonic one, or {@link TimeBase#UNSYNCHRONIZED} */
    TimeJudge(Duration ipTov, LongUnaryOperator hostTimeAt) {
        this.hostTimeAt = hostTimeAt;
        configure(ipTov);
    }

    /** How long it takes until drift could reach a tenth of IP_TOV. */
    static long holdoverNanos(Duration ipTov) {
        return ipTov.toNanos() / 10 * DRIFT_DIVISOR;
    }

    void configure(Duration ipTov) {
        toleranceNanos = Math.max(ipTov.toNanos() / 10, NtpTime.LEAST_JUMP_NANOS);
        holdoverNanos = holdoverNanos(ipTov);
    }

    /** Whether this answer needs no second opinion. */
    boolean isRoutine(Time answer) {
        return isSteady(answer) && !isRough(answer);
    }

    boolean isRough(Time answer) {
        return answer.errorNanos() > toleranceNanos;
    }

    /**
     * Whether the two answers agree. A voter that is less precise than the candidate gets its extra error as leeway.
     */
    boolean supports(Time voter, Time candidate) {
        return Math.abs(voter.nanosAheadOf(candidate))
                <= toleranceNanos + Math.max(0, voter.errorNanos() - candidate.errorNanos());
    }

    /** Whether the held time rests on a single server, and the host's clock disagrees with it. */
    boolean isDisputed() {
        return steady != null && backing != Backing.SEVERAL_SERVERS && !hostAgrees(steady);
    }

    /** Whether the last poll showed a jump that further polls would confirm. */
    boolean awaitsConfirmation() {
        return suspect != null;
    }

    boolean restsOnOneAnswer() {
        return backing == Backing.ONE_ANSWER;
    }

    /**
     * Chooses the answer that counts, among answers that have one vote between them. A single faulty address therefore
     * neither causes a jump nor keeps a disputed time.
     */
    Witness representative(List<Witness> sameVote) {
        return Collections.min(
                sameVote,
                comparing((Witness one) -> !isDisputed() || isRough(one.time()) || !hostAgrees(one.time()))
                        .thenComparing(one -> !isSteady(one.time()))
                        .thenComparing(bestFirst(sameVote)));
    }

    /** Judges the answers of one poll, given in the order of the settings. The list must not be empty. */
    Verdict judge(List<Witness> all) {
        Time held = steady;
        if (held == null) {
            Witness first = Collections.min(all, bestFirst(all));
            restart(first, all, Backing.ONE_ANSWER);
            return new Verdict.Follow(first);
        }
        Optional<Witness> staying =
                all.stream().filter(one -> isSteady(one.time())).min(bestFirst(all));
        Optional<Witness> leaving =
                all.stream().filter(one -> !isSteady(one.time())).min(bestFirst(all));
        if (leaving.isEmpty()) return follow(staying.orElseThrow(), held, all);

        Witness challenger = leaving.get();
        long offset = challenger.time().nanosAheadOf(held);
        long age = challenger.time().atNanos() - held.atNanos();
        boolean lost = age > holdoverNanos;
        Time aged = new Time(held.time(), held.atNanos(), held.errorNanos() + age / DRIFT_DIVISOR);
        List<Witness> voters = all.stream()
                .filter(one -> one.equals(challenger) || !abstains(one.time(), challenger.time(), held))
                .toList();
        long forJump = voters.stream()
                .filter(one -> backs(one.time(), challenger.time(), all))
                .filter(one -> one.equals(challenger) || !allowsHeld(one.time(), challenger.time(), held))
                .count();
        ToIntFunction<List<Witness>> forStaying = some -> Math.max(
                lost ? 0 : support(aged, some),
                staying.map(one -> support(one.time(), some)).orElse(0));
        int against = forStaying.applyAsInt(voters);
        boolean majority = forJump > against && forJump * 2 > voters.size();
        boolean hostDecides = forJump >= forStaying.applyAsInt(precise(voters))
                && (against == 0 || backing != Backing.SEVERAL_SERVERS)
                && !isRough(challenger.time())
                && hostAgrees(challenger.time())
                && !hostAgrees(held);

        if (majority || hostDecides || (lost && forJump > against)) {
            boolean atOnce = (majority && forJump > 1) || (hostDecides && restsOnOneAnswer());
            if (!atOnce && countPoll(challenger.time()) < POLLS_TO_CONFIRM)
                return new Verdict.Unconfirmed(challenger, offset);
            restart(challenger, all, Backing.ONE_SERVER);
            return new Verdict.Jump(challenger, offset);
        }
        suspect = null;
        return staying.isPresent() ? follow(staying.get(), held, all) : new Verdict.Unconfirmed(challenger, offset);
    }

    private Verdict follow(Witness witness, Time held, List<Witness> all) {
        Time answer = witness.time();
        long drift = drift(held, answer);
        long step = Math.clamp(answer.nanosAheadOf(held), -drift, drift);
        steady = new Time(held.at(answer.atNanos() + step), answer.atNanos(), answer.errorNanos());
        suspect = null;
        if (support(answer, precise(all)) > 1) backing = Backing.SEVERAL_SERVERS;
        else if (restsOnOneAnswer()) backing = Backing.ONE_SERVER;
        return new Verdict.Follow(witness);
    }

    private void restart(Witness witness, List<Witness> all, Backing ifAlone) {
        steady = witness.time();
        suspect = null;
        backing = support(witness.time(), precise(all)) > 1 ? Backing.SEVERAL_SERVERS : ifAlone;
    }

    private int countPoll(Time jumped) {
        int polls = suspect != null && supports(jumped, suspect.time()) ? suspect.polls() + 1 : 1;
        suspect = new Suspect(jumped, polls);
        return polls;
    }

    private Comparator<Witness> bestFirst(List<Witness> all) {
        return comparing(
                Witness::time,
                comparing((Time time) -> -votes(time, all))
                        .thenComparing(this::isRough)
                        // In whole tolerances, so that the order of the settings decides among good servers.
                        .thenComparingLong(time -> distanceFromHost(time) / toleranceNanos)
                        .thenComparingLong(time -> time.errorNanos() / toleranceNanos));
    }

    /**
     * Counts the answers that back a candidate. A rough answer that agrees with some precise answer does not vote for a
     * rough candidate.
     */
    private long votes(Time candidate, List<Witness> all) {
        return all.stream()
                .map(Witness::time)
                .filter(voter -> backs(voter, candidate, all))
                .filter(voter -> !isRough(voter)
                        || !isRough(candidate)
                        || precise(all).stream().noneMatch(one -> supports(voter, one.time())))
                .count();
    }

    /** A rough answer has no vote against a server that agrees with the host's clock. */
    private boolean backs(Time voter, Time candidate, List<Witness> all) {
        return supports(voter, candidate)
                && (!isRough(voter) || hostAgrees(candidate) || all.stream().noneMatch(one -> hostAgrees(one.time())));
    }

    /**
     * Whether the voter also agrees with the held time. It gets at least as much leeway as it gets for the new time,
     * even if the held time is rough.
     */
    private boolean allowsHeld(Time voter, Time jumped, Time held) {
        long error = Math.min(held.errorNanos(), jumped.errorNanos());
        return isSteady(voter) || supports(voter, new Time(held.time(), held.atNanos(), error));
    }

    /**
     * A voter that agrees with both times cannot confirm a jump. If it is nearer to the new time, it does not count
     * against the jump either.
     */
    private boolean abstains(Time voter, Time jumped, Time held) {
        return !isSteady(voter)
                && supports(voter, jumped)
                && allowsHeld(voter, jumped, held)
                && Math.abs(voter.nanosAheadOf(jumped)) < Math.abs(voter.nanosAheadOf(held));
    }

    private List<Witness> precise(List<Witness> all) {
        return all.stream().filter(one -> !isRough(one.time())).toList();
    }

    private int support(Time candidate, List<Witness> all) {
        return (int)
                all.stream().filter(voter -> supports(voter.time(), candidate)).count();
    }

    /** Whether the answer continues the held time without a jump. */
    boolean isSteady(Time answer) {
        return steady != null && Math.abs(answer.nanosAheadOf(steady)) <= toleranceNanos + drift(steady, answer);
    }

    private static long drift(Time one, Time other) {
        return Math.abs(other.atNanos() - one.atNanos()) / DRIFT_DIVISOR;
    }

    private boolean hostAgrees(Time time) {
        return distanceFromHost(time) <= toleranceNanos;
    }

    private long distanceFromHost(Time time) {
        long host = hostTimeAt.applyAsLong(time.atNanos());
        return host == TimeBase.UNSYNCHRONIZED ? 0 : Math.abs(NtpTime.nanosBetween(host, time.time()));
    }
}
