package ifcp.isns.server.cluster;

import ifcp.core.Text;
import ifcp.isns.server.cluster.link.CallFailure;
import ifcp.isns.server.cluster.link.Fields;
import ifcp.isns.server.cluster.link.Member;
import ifcp.isns.server.cluster.link.MemberDialer;
import ifcp.isns.server.cluster.raft.Contents;
import ifcp.isns.server.cluster.raft.ReplicatedLog;
import ifcp.isns.server.cluster.raft.ReplicatedLog.View;
import ifcp.isns.server.database.IsnsObject;
import java.io.DataInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * This member's life: it founds or joins the cluster, keeps its log running, and serves while it leads. One thread
 * calls {@link #step} and {@link #close}; any thread may read the state.
 */
final class Replica {
    private static final Logger LOG = LoggerFactory.getLogger(Replica.class);
    private static final Duration RESTART_DELAY = Duration.ofSeconds(3);
    private static final Duration CALM = Duration.ofSeconds(1);
    private static final Duration RESTLESS = Duration.ofMillis(200);

    /** Starts the server for a term. */
    @FunctionalInterface
    interface Office {
        Tenure take(long term, Supplier<List<IsnsObject>> stored, Commits.Log log) throws IOException;
    }

    private final ClusterSettings settings;
    private final String terms;
    private final MemberDirectory directory;
    private final Office office;
    private final Peers peers;
    private final Roster roster;
    private final boolean seed;
    private final long startedAt = System.nanoTime();
    private long resumeAt = startedAt;
    private CompletableFuture<?> joining = CompletableFuture.completedFuture(true);
    private long askedToJoinAt = startedAt;
    private String reportedHindrance = "";
    private volatile boolean added;

    private volatile Optional<MemberFile> file;
    private volatile @Nullable ReplicatedLog log;
    private volatile @Nullable Tenure tenure;
    private volatile View view = View.NONE;
    private volatile String hindrance = "it is looking for the other members";
    private volatile Optional<String> stoppage = Optional.empty();

    Replica(ClusterSettings settings, String terms, MemberDirectory directory, MemberDialer dialer, Office office)
            throws IOException {
        this.settings = settings;
        this.terms = terms;
        this.directory = directory;
        this.office = office;
        file = directory.read();
        if (file.isPresent() && !file.get().name().equals(settings.name()))
            throw new IOException("%s holds the data of the member %s, and not of %s. Correct the name or the directory"
                    .formatted(directory.log().getParent(), file.get().name(), settings.name()));
        seed = file.isEmpty() && !directory.seed().isEmpty();
        peers = new Peers(this::badge, dialer);
        roster = new Roster(peers, this::badge);
    }

    ClusterSettings settings() {
        return settings;
    }

    Badge badge() {
        return new Badge(settings.name(), terms, file.map(MemberFile::origin));
    }

    Card card() {
        Badge badge = badge();
        boolean blank = badge.origin().isEmpty();
        return new Card(
                badge,
                seed && blank,
                tenure().isPresent(),
                blank ? settings.listed() : view.members(),
                view.lag(),
                stoppage);
    }

    Peers peers() {
        return peers;
    }

    Roster roster() {
        return roster;
    }

    View view() {
        return view;
    }

    /** Why a member without data has not begun. Empty once it has. */
    Optional<String> hindrance() {
        return file.isPresent() ? Optional.empty() : Optional.of(hindrance);
    }

    boolean isJoining() {
        return file.filter(member -> member.stage() == MemberFile.Stage.JOINING).isPresent();
    }

    Optional<String> stoppage() {
        return stoppage;
    }

    Optional<Tenure> tenure() {
        return Optional.ofNullable(tenure).filter(held -> !held.isOver());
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
                : roster.agreeable().values().stream()
                        .filter(card -> card.badge().origin().isPresent())
                        .flatMap(card -> card.members().stream());
        Stream<Member> known = Stream.of(view.members().stream(), settings.listed().stream(), hearsay)
                .flatMap(Function.identity());
        return known.filter(member -> !member.name().equals(settings.name()))
                .distinct()
                .limit(4L * ClusterSettings.MAX_MEMBERS)
                .collect(Collectors.toSet());
    }

    void step() {
        roster.watch(acquaintances(), view.leader().isPresent() ? CALM : RESTLESS);
        if (System.nanoTime() - resumeAt < 0) return;
        try {
            if (file.isEmpty()) begin();
            if (file.isPresent()) replicate(file.get());
        } catch (IOException failure) {

            Optional<String> cause = Optional.of(Text.cause(failure));
            if (!cause.equals(stoppage))
                LOG.error("This member has stopped replicating, and keeps trying: {}", cause.get());
            stoppage = cause;
            suspend();
        }
    }

    private void begin() throws IOException {
        switch (Founding.decide(settings, seed, roster.sightings(), Duration.ofNanos(System.nanoTime() - startedAt))) {
            case Founding.Wait(String reason) -> onHindrance(reason);
            case Founding.Found(List<Member> founders) ->
                save(new MemberFile(settings.name(), new Origin(founders, Optional.empty()), MemberFile.Stage.FOUNDER));
            case Founding.Seed _ ->
                save(new MemberFile(
                        settings.name(),
                        new Origin(List.of(settings.self()), Optional.of(UUID.randomUUID())),
                        MemberFile.Stage.SEEDING));
            case Founding.Join(Member leader) -> join(leader);
        }
    }

    private void join(Member leader) throws IOException {
        DataInputStream admission;
        try {
            admission = Fields.of(CallFailure.await(peers.call(leader, Call.ADMIT, settings.self()::writeTo)));
        } catch (CallFailure refused) {
            onHindrance("it has no data, and the leader " + leader.name() + " does not admit it yet: "
                    + Text.cause(refused));
            resumeAt = System.nanoTime() + RESTLESS.toNanos();
            return;
        }
        Origin origin = Origin.read(admission);
        save(new MemberFile(
                settings.name(), origin, admission.readBoolean() ? MemberFile.Stage.JOINING : MemberFile.Stage.JOINED));
    }

    private void onHindrance(String reason) {
        boolean overdue = System.nanoTime() - startedAt > Founding.GRACE.toNanos();
        if (overdue && !reason.equals(reportedHindrance)) {
            LOG.warn("This member cannot serve yet: {}", reason);
            reportedHindrance = reason;
        }
        hindrance = reason;
    }

    private void replicate(MemberFile member) throws IOException {
        Optional<String> bar = directory.lackOfRoom().or(() -> rivalCluster(member.origin()));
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

        follow(member, running.contents().cluster());

        Tenure held = tenure;
        if (held != null && (held.isOver() || !now.leading() || held.term() != now.term())) leaveOffice();
        if (tenure == null && now.leading()) takeOffice(running, now.term());
    }

    /** A directory from a smaller cluster would otherwise serve its zoning beside the cluster that the operator means. */
    private Optional<String> rivalCluster(Origin own) {
        Map<Member, Roster.Sighting> seen = roster.sightings();
        List<String> objections = settings.others().stream()
                .flatMap(other ->
                        seen.get(other) instanceof Roster.Sighting.Answered(Card card, Optional<String> objection)
                                        && card.badge()
                                                .origin()
                                                .filter(theirs -> !own.agreesWith(theirs))
                                                .isPresent()
                                ? objection.stream()
                                : Stream.empty())
                .toList();
        return objections.stream()
                .findFirst()
                .filter(_ -> 2 * objections.size() > settings.listed().size());
    }

    private ReplicatedLog open(MemberFile member) throws IOException {
        ReplicatedLog opened;
        try {
            opened = new ReplicatedLog(
                    directory.log(),
                    settings.self(),
                    member.firstMembers(),
                    (to, message) -> CallFailure.await(peers.call(to, Call.RAFT, out -> out.write(message))));
        } catch (IOException failure) {
            throw new IOException(Text.cause(failure) + ". " + directory.remedy(), failure);
        }
        log = opened;
        stoppage = Optional.empty();
        return opened;
    }

    /** Keeps the member's file in step with the log. */
    private void follow(MemberFile member, Optional<UUID> cluster) throws IOException {
        if (member.origin().id().isEmpty() && cluster.isPresent()) {
            save(new MemberFile(member.name(), new Origin(member.origin().founders(), cluster), member.stage()));
        } else if (member.stage() == MemberFile.Stage.SEEDING && cluster.isPresent()) {
            LOG.info("The cluster has the data of isns.db, which stays as {}", directory.retireSeed());
            save(member.at(MemberFile.Stage.FOUNDER));
        } else if (member.stage() == MemberFile.Stage.JOINING && joining.isDone()) {
            // The log is no proof, since its early entries name this member from before it lost its data.
            if (added) save(member.at(MemberFile.Stage.JOINED));
            else if (System.nanoTime() - askedToJoinAt > RESTLESS.toNanos()) askToBeAdded();
        }
    }

    private void askToBeAdded() {
        askedToJoinAt = System.nanoTime();
        roster.agreeable().entrySet().stream()
                .filter(other -> other.getValue().leading())
                .findFirst()
                .ifPresent(leader -> joining = peers.call(leader.getKey(), Call.ADD, settings.self()::writeTo)
                        .thenRun(() -> added = true));
    }

    private void takeOffice(ReplicatedLog running, long term) throws IOException {
        Contents contents = running.contents();
        // A batch of an earlier tenure in this term may be outstanding, and is applied before this one.
        if (!tryCommit(running, term, new byte[0])) return;
        if (contents.cluster().isEmpty()) {
            MemberFile member = file.orElseThrow();
            tryCommit(
                    running,
                    term,
                    Contents.founding(
                            member.origin().id().orElseGet(UUID::randomUUID),
                            member.stage() == MemberFile.Stage.SEEDING ? directory.seed() : List.of()));
            return;
        }
        tenure = office.take(
                term,
                contents::objects,
                edits -> CompletableFuture.runAsync(
                        () -> {
                            if (!tryCommit(running, term, edits)) throw new CancellationException();
                        },
                        Thread::startVirtualThread));
    }

    private static boolean tryCommit(ReplicatedLog running, long term, byte[] edits) {
        try {
            running.commit(term, edits);
            return true;
        } catch (IOException _) {
            return false;
        }
    }

    private void leaveOffice() {
        Tenure held = tenure;
        if (held != null) held.end();
        tenure = null;
    }

    private void save(MemberFile changed) throws IOException {
        directory.write(changed);
        file = Optional.of(changed);
    }

    private void suspend() {
        close();
        resumeAt = System.nanoTime() + RESTART_DELAY.toNanos();
    }

    void close() {
        leaveOffice();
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
