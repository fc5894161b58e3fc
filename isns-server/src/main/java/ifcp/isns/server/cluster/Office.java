package ifcp.isns.server.cluster;

import ifcp.isns.server.cluster.raft.ReplicatedLog;
import ifcp.isns.server.cluster.raft.ReplicatedLog.View;
import ifcp.isns.server.database.IsnsObject;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps a {@link Tenure} for as long as this member leads. The member's own thread changes it; any thread may read it. */
final class Office {
    /** Starts the server for a term. */
    @FunctionalInterface
    interface Opener {
        Tenure open(long term, Supplier<List<IsnsObject>> stored, Commits.Log log) throws IOException;
    }

    private final Opener opener;
    private final Enrolment enrolment;
    private volatile @Nullable Tenure tenure;

    Office(Opener opener, Enrolment enrolment) {
        this.opener = opener;
        this.enrolment = enrolment;
    }

    Optional<Tenure> tenure() {
        return Optional.ofNullable(tenure).filter(held -> !held.isOver());
    }

    void follow(ReplicatedLog log, View view) throws IOException {
        Tenure held = tenure;
        if (held != null && (held.isOver() || !view.leading() || held.term() != view.term())) leave();
        if (tenure == null && view.leading()) take(log, view.term());
    }

    private void take(ReplicatedLog log, long term) throws IOException {
        // A batch of an earlier tenure in this term may be outstanding, and is applied before this one.
        if (!tryCommit(log, term, new byte[0])) return;
        if (log.contents().cluster().isEmpty()) {
            tryCommit(log, term, enrolment.firstEdits());
            return;
        }
        tenure = opener.open(
                term,
                log.contents()::objects,
                edits -> CompletableFuture.runAsync(
                        () -> {
                            if (!tryCommit(log, term, edits)) throw new CancellationException();
                        },
                        Thread::startVirtualThread));
    }

    private static boolean tryCommit(ReplicatedLog log, long term, byte[] edits) {
        try {
            log.commit(term, edits);
            return true;
        } catch (IOException _) {
            return false;
        }
    }

    void leave() {
        Tenure held = tenure;
        if (held != null) held.end();
        tenure = null;
    }
}
