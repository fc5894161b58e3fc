package ifcp.isns.server.cluster;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class CommitsTest {
    private final VirtualTime time = new VirtualTime();
    private final List<String> batches = new ArrayList<>();
    private final Queue<CompletableFuture<Boolean>> open = new ArrayDeque<>();
    private final List<String> said = new ArrayList<>();
    private final Commits commits = new Commits(
            time.newLoop(),
            edits -> {
                batches.add(hex(edits));
                CompletableFuture<Boolean> outcome = new CompletableFuture<>();
                open.add(outcome);
                return outcome;
            },
            Duration.ofMillis(900),
            () -> said.add("failed"));

    private void say(String word) {
        commits.whenSafe(() -> said.add(word));
        time.settle();
    }

    private void commit() {
        open.remove().complete(true);
        time.settle();
    }

    private void takeLease() {
        say("first");
        commit();
        said.clear();
        batches.clear();
    }

    @Test
    void changesThatAriseDuringACommitGoIntoOneBatchAndAreAnsweredInOrder() throws IOException {
        takeLease();
        commits.add(bytes("01"));
        say("one");
        commits.add(bytes("02"));
        say("two");
        commits.add(bytes("03"));
        say("three");
        assertThat(batches).containsExactly("01");
        assertThat(said).isEmpty();

        commit();
        assertThat(batches).containsExactly("01", "0203");
        assertThat(said).containsExactly("one");

        commit();
        assertThat(said).containsExactly("one", "two", "three");
        assertThat(open).isEmpty();
    }

    @Test
    void aQueryWaitsForAChangeThatItMayShow() throws IOException {
        takeLease();
        commits.add(bytes("01"));
        time.settle();

        say("query");
        assertThat(said).isEmpty();

        commit();
        assertThat(said).containsExactly("query");
    }

    @Test
    void withinTheLeaseQueriesNeverWait() {
        takeLease();
        for (int i = 1; i <= 100; i++) {
            time.advanceMillis(100);
            if (!open.isEmpty()) commit();
            say("query");
            assertThat(said).hasSize(i);
        }
        assertThat(batches).containsOnly("").hasSizeBetween(15, 25);
    }

    @Test
    void theLeaseCountsFromTheSubmissionAndNotFromTheAnswer() {
        say("first");
        time.advanceMillis(600);
        commit();
        time.advanceMillis(300);

        say("late");

        assertThat(said).containsExactly("first");
    }

    @Test
    void aLeaderThatWasFrozenSaysNothingOnTheStrengthOfAnOlderBatch() {
        say("before");
        time.advanceSeconds(30);
        say("after");

        commit();
        assertThat(said).containsExactly("before");

        commit();
        assertThat(said).containsExactly("before", "after");
    }

    @Test
    void aConfirmationDoesNotRestOnTheLease() {
        takeLease();
        commits.whenConfirmed(() -> said.add("confirmed"));
        time.settle();
        assertThat(said).isEmpty();

        commit();
        assertThat(said).containsExactly("confirmed");
    }

    @Test
    void anIdleLeaderWritesNothing() {
        takeLease();
        time.advanceSeconds(600);
        assertThat(batches).isEmpty();
    }

    @Test
    void afterAFailureNothingIsSaidOrSubmitted() throws IOException {
        takeLease();
        commits.add(bytes("01"));
        say("one");
        commits.add(bytes("02"));

        open.remove().completeExceptionally(new IOException("lost"));
        time.settle();
        say("query");

        assertThat(said).containsExactly("failed");
        assertThat(batches).containsExactly("01");
        assertThatThrownBy(() -> commits.add(bytes("03"))).hasMessageContaining("no longer leads");
    }

    @Test
    void theChangesThatWaitAreBounded() throws IOException {
        commits.add(new byte[1]);
        assertThatThrownBy(() -> commits.add(new byte[64 << 20])).hasMessageContaining("64 MiB");
        time.settle();
        assertThat(batches).containsExactly("00");
    }
}
