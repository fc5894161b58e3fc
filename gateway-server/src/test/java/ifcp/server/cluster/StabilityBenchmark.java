package ifcp.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Watches the leader over slow links while clients edit a zone. docs/cluster.md has the command. */
class StabilityBenchmark {
    @Test
    @Timeout(3600)
    void countElections(@TempDir Path directory) throws Exception {
        Duration length = Duration.ofMinutes(Integer.getInteger("ifcp.minutes", 10));
        Duration oneWay = Duration.ofMillis(Integer.getInteger("ifcp.delay", 50));
        try (ClusterLab cluster = new ClusterLab(directory)) {
            cluster.link(oneWay);
            cluster.start("a", "b", "c");
            cluster.awaitHealthy("a", "b", "c");
            try (ZoneEditors editors = new ZoneEditors(cluster)) {
                String leader = cluster.leader();
                long term = cluster.status(leader).path("term").asLong();
                Thread.sleep(length);
                editors.finish();

                System.out.printf(
                        "%d ms each way for %d min: %d elections; %s%n",
                        oneWay.toMillis(),
                        length.toMinutes(),
                        cluster.status(leader).path("term").asLong() - term,
                        editors.history);
                assertThat(editors.history.violations()).isEmpty();
            }
        }
    }
}
