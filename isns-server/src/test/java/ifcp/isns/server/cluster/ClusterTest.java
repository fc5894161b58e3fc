package ifcp.isns.server.cluster;

import static ifcp.isns.server.cluster.LoopbackCluster.patiently;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.isns.server.IsnsStore;
import ifcp.isns.server.cluster.link.Member;
import ifcp.isns.server.database.Change;
import ifcp.isns.server.database.Key;
import ifcp.isns.server.database.Zone;
import ifcp.testing.Outside;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Ratis reads the real clock, so these tests mostly wait for its elections, and run side by side. */
class ClusterTest {
    private LoopbackCluster cluster;

    @BeforeEach
    void prepare(@TempDir Path directory) throws IOException {
        Outside.requireThoroughRun();
        cluster = new LoopbackCluster(directory);
    }

    @AfterEach
    void stop() {
        if (cluster != null) cluster.close();
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aMemberThatWasLongAwayGetsASnapshotAndCanBeRecoveredFromAlone() throws Exception {
        cluster.start("a", "b", "c");
        cluster.putZone("c", "large", 30_000);
        cluster.putZone("c", "large", 1);
        cluster.stop("c");

        for (int i = 0; i < 1300; i++) cluster.putZone(cluster.leader(), "busy", 40 + i % 2);
        Outside.await(
                "the first entries are gone",
                () -> files("a", "log_0-").isEmpty() && files("b", "log_0-").isEmpty());
        cluster.start("c");
        cluster.putZone("c", "last", 20_000);
        Outside.await(
                "c has caught up",
                () -> cluster.member(cluster.leader()).status().members().stream()
                        .allMatch(seat -> seat.lag().equals(Optional.of(0L))));
        assertThat(files("c", "snapshot.")).isNotEmpty();

        cluster.stop("a", "b", "c");
        MemberDirectory survivor = new MemberDirectory(cluster.data("c"));
        assertThat(survivor.countZones()).isEqualTo(3);
        survivor.recover();
        cluster.start("c");
        assertThat(cluster.zones("c")).isEqualTo("busy:41 large:1 last:20000");
    }

    private List<Path> files(String member, String prefix) throws IOException {
        try (Stream<Path> all = Files.walk(cluster.data(member))) {
            return all.filter(file -> file.getFileName().toString().startsWith(prefix))
                    .toList();
        } catch (UncheckedIOException deletedMeanwhile) {
            return files(member, prefix);
        }
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aMemberThatLostItsDiskCannotHelpAStaleMemberToForgetAChange() throws Exception {
        cluster.start("a", "b", "c");
        cluster.putZone("c", "first", 1);
        Outside.await(
                "c knows its cluster",
                () -> cluster.member("c").status().cluster().isPresent());
        cluster.stop("c");
        cluster.putZone("a", "second", 2);
        cluster.stop("a", "b");
        cluster.wipe("b");

        cluster.launch("b", "abc", false);
        cluster.launch("c", "abc", false);
        cluster.awaitWords("b", "c has data, but no leader answers");
        cluster.awaitWords("c", "the cluster has no majority");
        assertThatThrownBy(() -> cluster.member("c").change("refused 3".getBytes(UTF_8)))
                .hasMessageContainingAll("no majority", "b has no data yet");

        cluster.start("a");
        cluster.awaitQuorum("b");
        cluster.stop("a");
        assertThat(cluster.zones("b")).isEqualTo("first:1 second:2");
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aSingleServerGrowsIntoAClusterWithItsData() throws Exception {
        Zone zone = new Zone(2, "old", 0, new LinkedHashMap<>());
        try (IsnsStore store = IsnsStore.open(cluster.data("a"))) {
            store.save(List.of(new Change(Key.zone(2), Optional.empty(), Optional.of(zone.toObject()))));
        }

        cluster.start("a");
        assertThat(cluster.member("a").status().warnings())
                .singleElement()
                .asString()
                .contains("only one member");
        cluster.start("b", "c");
        cluster.stop("a");

        assertThat(cluster.zones("b")).isEqualTo("old:0");
        assertThat(cluster.data("a").resolve("isns.db")).doesNotExist();
        assertThat(cluster.data("a").resolve("isns.db.before-cluster")).exists();
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void membersAreAddedAndRemovedButNeverAtTheCostOfTheMajority() throws Exception {
        cluster.start("a", "b", "c");
        cluster.putZone("a", "db", 2);
        assertThatThrownBy(() -> patiently(() -> cluster.member("a").add(cluster.address("d"))))
                .hasMessageContainingAll("d at 127.0.0.1", "Start the new member");
        assertThatThrownBy(() -> patiently(() -> cluster.member("a")
                        .add(new Member("b", cluster.address("d").address()))))
                .hasMessageContaining("ifcp cluster remove b");

        cluster.launch("d", "ad", false);
        cluster.awaitWords("d", "ifcp cluster add " + cluster.address("d"));
        patiently(() -> cluster.member("b").add(cluster.address("d")));
        cluster.awaitQuorum("d");

        String leaver = cluster.leader();
        List<String> rest = Stream.of("a", "b", "c", "d")
                .filter(name -> !name.equals(leaver))
                .toList();
        remove(rest.get(0), leaver);
        cluster.awaitWords(leaver, leaver + " is not a member");
        assertThat(cluster.zones(rest.get(0))).isEqualTo("db:2");
        assertThat(cluster.membersAt(cluster.leader())).isEqualTo(rest);

        cluster.stop(rest.get(2));
        assertThatThrownBy(() -> remove(rest.get(0), rest.get(1))).hasMessageContaining("would have no majority");
        patiently(() -> cluster.member(rest.get(0)).add(cluster.address(leaver)));
        assertThat(cluster.zones(leaver)).isEqualTo("db:2");
    }

    private void remove(String at, String name) throws Exception {
        patiently(() -> {
            if (cluster.membersAt(at).contains(name)) cluster.member(at).remove(name);
            return name;
        });
    }

    @Test
    @Execution(ExecutionMode.CONCURRENT)
    void aMemberWithOtherSettingsOrAnotherClustersDataIsRefusedInWords() throws Exception {
        cluster.launch("c", "c", false);
        cluster.putZone("c", "foreign", 1);
        cluster.stop("c");
        cluster.start("a", "b");
        cluster.putZone("a", "ours", 1);

        cluster.launch("c", "abc", false);
        cluster.awaitWords("a", "c has another cluster's data");
        cluster.awaitWords("c", "has another cluster's data");
        assertThatThrownBy(() -> cluster.member("c").read(new byte[0])).hasMessageContaining("another cluster's data");

        cluster.stop("c");
        cluster.wipe("c");
        cluster.launch("c", "abc", true);
        cluster.awaitWords("a", "c has other settings: it runs with open zoning");
        cluster.awaitWords("c", "has other settings: it runs with enforced zoning");
        assertThat(cluster.zones("b")).isEqualTo("ours:1");
    }
}
