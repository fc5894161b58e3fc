package ifcp.isns.server.cluster;

import ifcp.core.Text;
import ifcp.isns.server.cluster.link.CallFailure;
import ifcp.isns.server.cluster.link.Member;
import ifcp.isns.server.cluster.link.MemberDialer;
import ifcp.isns.server.cluster.raft.ReplicatedLog;
import ifcp.isns.server.cluster.raft.ReplicatedLog.View;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps this member's log running, and stops it while the member must not take part. One thread calls {@link #step} and
 * {@link #close}; any thread may read the state.
 */
final class Replica {
    private static final Logger LOG = LoggerFactory.getLogger(Replica.class);
    private static final Duration RESTART_DELAY = Duration.ofSeconds(3);
    private static final Duration CALM = Duration.ofSeconds(1);
    private static final Duration RESTLESS = Duration.ofMillis(200);

    /** A fault may return each time that the log is opened. It is logged again only after this long without it. */
    private static final Duration FORGIVEN = Duration.ofMinutes(1);

    private final ClusterSettings settings;
    private final MemberDirectory directory;
    private final Enrolment enrolment;
    private final Office office;
    private long resumeAt = System.nanoTime();
    private String reportedStoppage = "";
    private volatile @Nullable ReplicatedLog log;
    private volatile View view = View.NONE;
    private volatile Optional<String> stoppage = Optional.empty();

    Replica(
            ClusterSettings settings,
            String terms,
            MemberDirectory directory,
            MemberDialer dialer,
            Office.Opener opener)
            throws IOException {
        this.settings = settings;
        this.directory = directory;
        enrolment = new Enrolment(settings, terms, directory, dialer);
        office = new Office(opener, enrolment);
    }

    ClusterSettings settings() {
        return settings;
    }

    Enrolment enrolment() {
        return enrolment;
    }

    Badge badge() {
        return enrolment.badge();
    }

    Roster roster() {
        return enrolment.roster();
    }

    Card card() {
        Badge badge = badge();
        boolean blank = badge.origin().isEmpty();
        return new Card(
                badge,
                enrolment.isSeed() && blank,
                tenure().isPresent(),
                blank ? settings.listed() : view.members(),
                view.lag(),
                stoppage);
    }

    View view() {
        return view;
    }

    Optional<String> stoppage() {
        return stoppage;
    }

    Optional<Tenure> tenure() {
        return office.tenure();
    }

    ReplicatedLog requireLog() throws CallFailure {
        ReplicatedLog running = log;
        if (running == null) throw CallFailure.Kind.NOT_NOW.because(settings.name() + " is not replicating");
        return running;
    }

    Tenure requireTenure() throws CallFailure {
        return tenure().orElseThrow(() -> CallFailure.Kind.NOT_NOW.because(settings.name() + " does not lead"));
    }

    /** The members in the log and those that are listed. Without a leader, also those that they name. */
    Set<Member> acquaintances() {
        Stream<Member> hearsay = view.leader().isPresent()
                ? Stream.empty()
                : roster().agreeable().values().stream()
                        .filter(card -> card.badge().origin().isPresent())
                        .flatMap(card -> card.members().stream());
        Stream<Member> known = Stream.of(view.members().stream(), settings.listed().stream(), hearsay)
                .flatMap(Function.identity());
        return known.filter(member -> !member.name().equals(settings.name()))
                .distinct()
                .limit(4L * ClusterSettings.MAX_MEMBERS)
                .collect(Collectors.toSet());
    }

    /** Whether another member leads, or this one serves. Nothing then needs a quick reaction. */
    boolean isSettled() {
        return view.leader()
                .filter(leader -> !leader.equals(settings.name()) || tenure().isPresent())
                .isPresent();
    }

    void step() {
        try {
            roster().watch(acquaintances(), view.leader().isPresent() ? CALM : RESTLESS);
            if (System.nanoTime() - resumeAt < 0) return;
            Optional<MemberFile> member = enrolment.enrol();
            if (member.isPresent()) replicate(member.get());
        } catch (IOException failure) {
            stop(Text.cause(failure), null);
        } catch (RuntimeException fault) {
            // A leader that stayed in office without serving would keep the others from serving too.
            stop("it has met a fault of this program, which its log describes", fault);
        }
    }

    private void replicate(MemberFile member) throws IOException {
        Optional<String> bar =
                directory.lackOfRoom().or(() -> Founding.rival(settings, member.origin(), roster().sightings()));
        if (bar.isPresent()) throw new IOException(bar.get());
        ReplicatedLog running = log == null ? open(member) : log;
        if (running.failure().isPresent())
            throw new IOException(running.failure().get());
        if (!running.isRunning()) {
            // Ratis ends a member that was removed. It must listen again, since an operator may add it back.
            suspend();
            return;
        }
        View now = running.view();
        if (!now.leader().equals(view.leader()))
            now.leader()
                    .ifPresentOrElse(
                            leader -> LOG.info("Cluster: {} leads in term {}", leader, now.term()),
                            () -> LOG.warn("Cluster: this member has no leader"));
        view = now;
        enrolment.follow(running.contents().cluster());
        office.follow(running, now);
    }

    private ReplicatedLog open(MemberFile member) throws IOException {
        ReplicatedLog opened;
        try {
            opened = new ReplicatedLog(directory.log(), settings.self(), member.firstMembers(), this::carry);
        } catch (IOException failure) {
            throw new IOException(Text.cause(failure) + ". " + directory.remedy(), failure);
        }
        log = opened;
        stoppage = Optional.empty();
        return opened;
    }

    /**
     * A member that the cluster knows at another address must not stand for election. The others could not reach it as
     * their leader, and it may be a copy of a member that still votes.
     */
    private byte[] carry(Member to, byte[] message) throws IOException {
        if (view.member(settings.name())
                .filter(known -> !known.equals(settings.self()))
                .isPresent())
            throw CallFailure.Kind.NOT_NOW.because("the cluster knows this member at another address");
        return CallFailure.await(enrolment.peers().call(to, Call.RAFT, out -> out.write(message)));
    }

    private void stop(String cause, @Nullable RuntimeException fault) {
        if (!cause.equals(reportedStoppage) || System.nanoTime() - resumeAt > FORGIVEN.toNanos())
            LOG.error("This member has stopped replicating, and keeps trying: " + cause, fault);
        reportedStoppage = cause;
        stoppage = Optional.of(cause);
        suspend();
    }

    private void suspend() {
        close();
        resumeAt = System.nanoTime() + RESTART_DELAY.toNanos();
    }

    void close() {
        office.leave();
        view = View.NONE;
        ReplicatedLog running = log;
        log = null;
        try {
            if (running != null) running.close();
        } catch (IOException failure) {
            LOG.warn("The cluster's log was not closed in good order: {}", Text.cause(failure));
        }
    }
}
