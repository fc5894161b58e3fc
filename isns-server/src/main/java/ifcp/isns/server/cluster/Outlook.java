package ifcp.isns.server.cluster;

import ifcp.core.Text;
import ifcp.isns.server.cluster.link.Member;
import ifcp.isns.server.cluster.raft.ReplicatedLog.View;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Puts together what a member knows of its own state and of the others, and finds words for it. */
final class Outlook {
    private final Replica replica;
    private final String name;

    Outlook(Replica replica) {
        this.replica = replica;
        name = replica.settings().name();
    }

    /** The leader, if that is another member. */
    Optional<Member> remoteLeader() {
        View view = replica.view();
        return view.leader().filter(leader -> !leader.equals(name)).flatMap(view::member);
    }

    /** Why no leader can be expected soon. Empty during an election that a majority can hold. */
    Optional<String> obstacle() {
        return replica.stoppage()
                .map(cause -> "member " + name + " has stopped replicating: " + cause)
                .or(() ->
                        replica.enrolment().hindrance().map(cause -> "member " + name + " cannot serve yet: " + cause))
                .or(this::exclusion)
                .or(this::minority);
    }

    /** Why a request has found no leader. */
    String reason() {
        return obstacle()
                .orElseGet(() -> remoteLeader()
                        .map(leader -> "member " + name + " gets no answer from the cluster's leader, " + leader.name())
                        .orElseGet(this::election));
    }

    /** A member whose link to the leader is down cannot tell that from an election. */
    private String election() {
        View view = replica.view();
        if (view.leader().equals(Optional.of(name))) return "member " + name + " was elected, and is loading the data";
        List<String> absences = absences(view);
        return "the cluster is electing a leader"
                + (absences.isEmpty()
                        ? ""
                        : ", or member %s cannot reach the leader: %s".formatted(name, String.join("; ", absences)));
    }

    private List<String> absences(View view) {
        return seats(view).stream().flatMap(seat -> seat.problem().stream()).toList();
    }

    private Optional<String> exclusion() {
        Member self = replica.settings().self();
        List<Member> members = replica.roster().agreeable().values().stream()
                .filter(Card::leading)
                .map(Card::members)
                .findFirst()
                .orElse(replica.view().members());
        if (members.contains(self) || replica.enrolment().isJoining() || members.isEmpty()) return Optional.empty();
        return Optional.of(members.stream()
                .filter(member -> member.name().equals(name))
                .findFirst()
                .map(known ->
                        "member %1$s listens at %2$s, but the cluster knows it at %3$s. At another member, run ifcp cluster remove %1$s and then ifcp cluster add %4$s"
                                .formatted(name, Text.of(self.address()), Text.of(known.address()), self))
                .orElse("%s is not a member of the cluster. To make it one, run at a member: ifcp cluster add %s"
                        .formatted(name, self)));
    }

    private Optional<String> minority() {
        View view = replica.view();
        List<String> absences = absences(view);
        int all = view.members().size();
        int answering = all - absences.size();
        if (all == 0 || 2 * answering > all) return Optional.empty();
        return Optional.of(
                "the cluster has no majority: member %s can work with %d of its %d members, itself included. %s"
                        .formatted(name, answering, all, String.join("; ", absences)));
    }

    ClusterStatus status() {
        View view = replica.view();
        boolean served = replica.tenure().isPresent()
                || (remoteLeader().isPresent()
                        && view.member(name).isPresent()
                        && !replica.enrolment().isJoining());
        return new ClusterStatus(
                name,
                replica.badge().origin().flatMap(Origin::id),
                view.term(),
                view.leader(),
                served
                        ? Optional.empty()
                        : Optional.of(
                                replica.enrolment().isJoining()
                                        ? obstacle().orElse("member " + name + " is fetching the cluster's data")
                                        : reason()),
                seats(view));
    }

    private List<ClusterStatus.Seat> seats(View view) {
        Map<Member, Roster.Sighting> seen = replica.roster().sightings();
        Map<String, Long> lag = remoteLeader()
                .map(replica.roster().agreeable()::get)
                .map(Card::lag)
                .orElse(view.lag());
        return view.members().stream()
                .map(member -> new ClusterStatus.Seat(
                        member,
                        Optional.ofNullable(lag.get(member.name())),
                        Optional.ofNullable(seen.get(member)).flatMap(Outlook::problemOf)))
                .toList();
    }

    static Optional<String> problemOf(Roster.Sighting sighting) {
        return sighting.problem()
                .or(() -> sighting instanceof Roster.Sighting.Answered(Card card, Optional<String> _)
                                && card.badge().origin().isEmpty()
                        ? Optional.of(card.badge().name() + " has no data yet")
                        : Optional.empty());
    }
}
