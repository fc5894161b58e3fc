package ifcp.isns.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.isns.server.cluster.Roster.Sighting;
import ifcp.isns.server.cluster.link.Member;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class FoundingTest {
    private static final Member A = Member.parse("a=192.0.2.1:3206");
    private static final Member B = Member.parse("b=192.0.2.2:3206");
    private static final Member C = Member.parse("c=192.0.2.3:3206");
    private static final List<Member> ALL = List.of(A, B, C);
    private static final Optional<Origin> FOUNDED = Optional.of(new Origin(ALL, Optional.of(new UUID(1, 2))));
    private static final Sighting SILENT = new Sighting.Silent("it cannot be reached");
    private static final Sighting BLANK = card(Optional.empty(), false, false, ALL);
    private static final Duration LONG = Duration.ofDays(1);

    private static Sighting.Answered card(
            Optional<Origin> origin, boolean seed, boolean leading, List<Member> members) {
        return new Sighting.Answered(
                new Card(new Badge("b", "", origin), seed, leading, members, Map.of(), Optional.empty()),
                Optional.empty());
    }

    private static Founding decide(boolean seed, Sighting b, Sighting c, Duration waited) {
        return Founding.decide(new ClusterSettings("a", ALL), seed, Map.of(B, b, C, c), waited);
    }

    private static void assertWaits(Founding decision, String words) {
        assertThat(decision)
                .isInstanceOfSatisfying(
                        Founding.Wait.class, wait -> assertThat(wait.reason()).contains(words));
    }

    @Test
    void emptyMembersFoundAtOnceIfAllAnswerAndOtherwiseAsAMajorityAfterAWait() {
        assertThat(decide(false, BLANK, BLANK, Duration.ZERO)).isEqualTo(new Founding.Found(ALL));
        assertWaits(decide(false, BLANK, SILENT, Duration.ofSeconds(4)), "cannot be reached");
        assertThat(decide(false, BLANK, SILENT, Duration.ofSeconds(5))).isEqualTo(new Founding.Found(ALL));
        assertWaits(decide(false, SILENT, SILENT, LONG), "cannot be reached");
        assertWaits(decide(false, BLANK, new Sighting.Pending(), LONG), "looking");
    }

    @Test
    void anEmptyMajorityNeverOutvotesAMemberWithData() {
        assertWaits(decide(false, card(FOUNDED, false, false, ALL), BLANK, LONG), "b has data");
        assertWaits(decide(false, card(Optional.empty(), true, false, ALL), BLANK, LONG), "isns.db");
        Sighting otherSettings =
                new Sighting.Answered(card(FOUNDED, false, true, ALL).card(), Optional.of("b has other settings"));
        assertWaits(decide(false, otherSettings, BLANK, LONG), "other settings");
    }

    @Test
    void anEmptyMemberJoinsThroughTheLeader() {
        assertThat(decide(false, card(FOUNDED, false, false, ALL), card(FOUNDED, false, true, ALL), Duration.ZERO))
                .isEqualTo(new Founding.Join(C));
    }

    @Test
    void foundersNeedTheSameList() {
        assertWaits(
                decide(false, card(Optional.empty(), false, false, List.of(A, B)), SILENT, LONG),
                "b lists other members");
        Optional<Origin> begun = Optional.of(new Origin(ALL, Optional.empty()));
        assertThat(decide(false, card(begun, false, false, List.of()), BLANK, Duration.ZERO))
                .isEqualTo(new Founding.Found(ALL));
    }

    @Test
    void aSingleServersDataFoundsAClusterUnlessOtherDataExists() {
        assertThat(decide(true, BLANK, SILENT, Duration.ZERO)).isEqualTo(new Founding.Seed());
        assertWaits(decide(true, card(FOUNDED, false, true, ALL), SILENT, LONG), "move isns.db away");
        assertWaits(decide(true, card(Optional.empty(), true, false, ALL), SILENT, LONG), "grows from only one");
    }

    @Test
    void aMemberStandsAsideOnlyForAMajorityWithOtherData() {
        ClusterSettings settings = new ClusterSettings("a", ALL);
        Origin own = new Origin(List.of(A), Optional.of(new UUID(3, 4)));
        Sighting rival = new Sighting.Answered(card(FOUNDED, false, false, ALL).card(), Optional.of("other data"));

        assertThat(Founding.rival(settings, own, Map.of(B, rival, C, rival))).contains("other data");
        assertThat(Founding.rival(settings, own, Map.of(B, rival, C, BLANK))).isEmpty();
        assertThat(Founding.rival(settings, FOUNDED.orElseThrow(), Map.of(B, rival, C, rival)))
                .isEmpty();
    }
}
