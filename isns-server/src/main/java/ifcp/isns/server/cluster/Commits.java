package ifcp.isns.server.cluster;

import ifcp.core.io.Loop;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;

/**
 * Lets the leader's server run ahead of the log. Its changes are committed in batches, one batch at a time, and whatever
 * it says waits until those changes are safe and no other leader can exist. It belongs to the server's loop.
 */
final class Commits {
    private static final int MAX_PENDING = 64 << 20;

    /** Completes when a majority has stored the edits. After a failure they may or may not be committed. */
    @FunctionalInterface
    interface Log {
        CompletableFuture<?> commit(byte[] edits);
    }

    /**
     * @param changesIn the batch with the last change that the task may reveal
     * @param proof the first batch that is submitted after the task arose, and so proves that we led at that time
     * @param leaseWillDo whether the lease may stand in for that proof
     */
    private record Waiting(long changesIn, long proof, boolean leaseWillDo, Runnable task) {}

    private final Loop loop;
    private final Log log;
    private final long leaseNanos;
    private final Runnable failed;
    private final Queue<Waiting> waiting = new ArrayDeque<>();
    private ByteArrayOutputStream pending = new ByteArrayOutputStream();

    // Batches are numbered from 1.
    private long lastWithChanges;
    private long wanted;
    private long submitted;
    private long committed;

    private long leaseEnd;
    private boolean ended;

    Commits(Loop loop, Log log, Duration lease, Runnable failed) {
        this.loop = loop;
        this.log = log;
        this.failed = failed;
        leaseNanos = lease.toNanos();
        leaseEnd = loop.nanoTime();
    }

    /** If it throws, the edits will never be committed. */
    void add(byte[] edits) throws IOException {
        if (ended) throw new IOException("this member no longer leads the cluster");
        if (pending.size() + (long) edits.length > MAX_PENDING)
            throw new IOException("more than 64 MiB of changes would wait for the other members");
        pending.writeBytes(edits);
        lastWithChanges = submitted + 1;
        wantBatch();
    }

    /** Runs the task once all changes so far are committed, after the tasks before it. After a failure it never runs. */
    void whenSafe(Runnable task) {
        if (ended) return;
        waiting.add(new Waiting(lastWithChanges, submitted + 1, true, task));
        // Renewing the lease early keeps a stream of queries from ever waiting.
        if (submitted == committed && leaseEnd - loop.nanoTime() < leaseNanos / 2) wantBatch();
        release();
    }

    /** Like {@link #whenSafe}, but a majority must answer anew, since the lease outlasts the loss of the majority. */
    void whenConfirmed(Runnable task) {
        if (ended) return;
        waiting.add(new Waiting(lastWithChanges, submitted + 1, false, task));
        wantBatch();
    }

    void end() {
        ended = true;
        waiting.clear();
    }

    private void wantBatch() {
        if (wanted > submitted) return;
        wanted = submitted + 1;
        // The requests that have arrived together go into one batch.
        loop.execute(this::submit);
    }

    private void submit() {
        if (ended || submitted > committed || wanted == submitted) return;
        byte[] edits = pending.toByteArray();
        pending = new ByteArrayOutputStream();
        submitted++;
        long submittedAt = loop.nanoTime();
        log.commit(edits).whenCompleteAsync((_, failure) -> onOutcome(failure == null, submittedAt), loop);
    }

    private void onOutcome(boolean succeeded, long submittedAt) {
        if (ended) return;
        if (!succeeded) {
            end();
            failed.run();
            return;
        }
        committed++;
        leaseEnd = submittedAt + leaseNanos;
        release();
        if (!waiting.isEmpty()) wantBatch();
        submit();
    }

    private void release() {
        while (!waiting.isEmpty() && isSafe(waiting.element()))
            waiting.remove().task().run();
    }

    private boolean isSafe(Waiting next) {
        return committed >= next.proof()
                || (next.leaseWillDo() && committed >= next.changesIn() && leaseEnd - loop.nanoTime() > 0);
    }
}
