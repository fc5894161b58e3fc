package ifcp.server.trial;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.io.Loop;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class DiskLoadTest {
    private final VirtualTime time = new VirtualTime();
    private final Loop loop = time.newLoop();
    private final DiskLoad.Workload workload = new DiskLoad.Workload(true, 4096, 1);

    @Test
    void itCountsTheCommandsAfterTheWarmUp() {
        // Fifty commands take 100 ms: 49 of 1 ms and one of 51 ms.
        CompletableFuture<DiskLoad.Result> result = new DiskLoad(
                        workload,
                        number -> {
                            CompletableFuture<Long> done = new CompletableFuture<>();
                            loop.schedule(
                                    Duration.ofMillis(number == 0 ? 1000 : number % 50 == 0 ? 51 : 1),
                                    () -> done.complete(number));
                            return done;
                        },
                        loop)
                .run(Duration.ofSeconds(3));
        time.advanceSeconds(4);

        assertThat(result)
                .isCompletedWithValue(new DiskLoad.Result(
                        workload, 500, Duration.ofMillis(1), Duration.ofMillis(51), Duration.ofMillis(51)));
    }

    @Test
    void aFailedCommandGivesNoFigures() {
        CompletableFuture<DiskLoad.Result> result = new DiskLoad(
                        workload, _ -> CompletableFuture.failedFuture(new IOException("gone")), loop)
                .run(Duration.ofSeconds(3));
        time.settle();

        assertThat(result.exceptionNow()).hasMessage("gone");
    }
}
