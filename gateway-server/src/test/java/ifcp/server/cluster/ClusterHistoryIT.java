package ifcp.server.cluster;

import static ifcp.server.cluster.ClusterLab.othersThan;
import static ifcp.server.cluster.History.Outcome.ACKNOWLEDGED;
import static ifcp.server.cluster.History.Outcome.REFUSED;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FileTrees;
import ifcp.server.fixture.NamespaceHttp;
import ifcp.testing.Outside;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class ClusterHistoryIT {
    private static final String[] ALL = {"a", "b", "c"};

    private ClusterLab cluster;
    private ZoneEditors editors;

    @BeforeEach
    void start(@TempDir Path directory) throws Exception {
        cluster = new ClusterLab(directory);
        cluster.link(Duration.ZERO);
        cluster.start(ALL);
        cluster.awaitHealthy(ALL);
        editors = new ZoneEditors(cluster);
    }

    @AfterEach
    void stop() throws InterruptedException {
        if (editors != null) editors.close();
        if (cluster != null) cluster.close();
    }

    @Test
    @Timeout(3600)
    void noAcknowledgedChangeIsLostAndNoRefusedOneAppears() throws Exception {
        for (int round = 0; round < Integer.getInteger("ifcp.rounds", 1); round++) {
            for (Fault fault :
                    List.<Fault>of(this::kill, this::freeze, this::isolate, this::deafen, this::loseMajority)) {
                editors.await(ACKNOWLEDGED, ALL);
                fault.strike(cluster.leader());
            }
        }
        editors.await(ACKNOWLEDGED, ALL);
        editors.finish();

        System.out.println(editors.history);
        List<String> violations = editors.history.violations();
        assertThat(violations)
                .withFailMessage("%s%n%s", violations, cluster.logs())
                .isEmpty();
        assertThat(cluster.logs()).doesNotContain("ERROR");
        cluster.await(
                "the command names the leader",
                () -> cluster.ifcp("b", "cluster status").output().contains("The leader is"));
        showThatTheCheckCanFail();
    }

    @FunctionalInterface
    private interface Fault {
        void strike(String leader) throws Exception;
    }

    private void kill(String leader) throws Exception {
        cluster.kill(leader);
        editors.await(ACKNOWLEDGED, othersThan(leader));
        cluster.start(leader);
    }

    /** Its clients' requests wait in its sockets, and are served by a leader that does not know that it is deposed. */
    private void freeze(String leader) throws Exception {
        cluster.signal(leader, "STOP");
        try {
            editors.await(ACKNOWLEDGED, othersThan(leader));
        } finally {
            cluster.signal(leader, "CONT");
        }
    }

    /** The leader first proves its majority and then fails to send a change, so an answer before the commit would show. */
    private void isolate(String leader) throws Exception {
        cluster.choke(leader);
        cluster.await(
                "another leader",
                () -> List.of(othersThan(leader))
                        .contains(cluster.status(othersThan(leader)[0])
                                .path("leader")
                                .asText()));
        cluster.isolate(leader);
        editors.await(ACKNOWLEDGED, othersThan(leader));
        editors.await(REFUSED, leader);
        cluster.await("its health says why", () -> {
            NamespaceHttp.Answer health = cluster.call(leader, "GET", "/health", "");
            return health.status() == 503 && health.body().contains("no majority");
        });
        assertThat(cluster.call(leader, "GET", "/metrics", "").body()).contains("ifcp_cluster_quorum 0");
        cluster.mend();
    }

    /** The others store what the leader sends, and it never hears so. */
    private void deafen(String leader) throws Exception {
        cluster.deafen(leader, leader + "*");
        editors.await(ACKNOWLEDGED, othersThan(leader));
        cluster.mend();
    }

    /** One of the two comes back with an empty disk. */
    private void loseMajority(String leader) throws Exception {
        String[] others = othersThan(leader);
        cluster.kill(others);
        editors.await(REFUSED, leader);
        FileTrees.delete(cluster.data(others[0]).resolve("cluster"));
        cluster.start(others);
        // The empty member passes requests on before it votes, and until then the next fault would take the majority.
        cluster.awaitHealthy(ALL);
    }

    /** Recovery from a member that missed a change does lose that change, which is why it needs the operator's word. */
    private void showThatTheCheckCanFail() throws Exception {
        cluster.kill("c");
        cluster.await("a change without c", () -> editors.add("a") == ACKNOWLEDGED);
        cluster.kill("a", "b");

        assertThat(cluster.ifcp("c", "cluster recover"))
                .matches(run -> run.status() == 2 && run.output().contains("nothing was changed"));
        Path files = cluster.data("c").resolve("cluster");
        Outside.run("chown", "65534", files.toString());
        UserPrincipal serversUser = Files.getOwner(files);
        assertThat(cluster.ifcp("c", "cluster recover --others-are-lost")).matches(run -> run.status() == 0);
        assertThat(Files.getOwner(files.resolveSibling("isns.db"))).isEqualTo(serversUser);
        cluster.start("c");
        cluster.await("the survivor serves", () -> editors.read("c"));

        assertThat(editors.history.violations()).isNotEmpty().allMatch(text -> text.contains("is lost"));
    }
}
