package ifcp.isns.server.cluster;

import ifcp.isns.server.cluster.link.Member;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * The cluster as one member sees it.
 *
 * @param problem why this member cannot serve; empty while it is in touch with a leader that has a majority
 */
public record ClusterStatus(
        String name,
        Optional<UUID> cluster,
        long term,
        Optional<String> leader,
        Optional<String> problem,
        List<Seat> members) {
    /** With more, a member that becomes leader would first have to be brought up to date for a noticeable time. */
    private static final long TOLERATED_LAG = 1000;

    /**
     * One member.
     *
     * @param lag how many committed entries of the log it is not known to have
     * @param problem why it does not count toward a majority
     */
    public record Seat(Member member, Optional<Long> lag, Optional<String> problem) {}

    /** One line for a gateway's operator. */
    public String summary() {
        long answering =
                members.stream().filter(seat -> seat.problem().isEmpty()).count();
        long lag = members.stream()
                .flatMap(seat -> seat.lag().stream())
                .max(Long::compare)
                .orElse(0L);
        return "%s leads, %d of %d members answer".formatted(leader.orElse("nobody"), answering, members.size())
                + (lag > TOLERATED_LAG ? ", and one lags by " + lag + " entries" : "");
    }

    /** What lessens the cluster's safety, though this member can serve. */
    public List<String> warnings() {
        if (problem.isPresent()) return List.of();
        List<String> warnings = new ArrayList<>();
        for (Seat seat : members) {
            if (seat.problem().isPresent())
                warnings.add("the cluster's member " + seat.problem().get());
            else if (seat.lag().orElse(0L) > TOLERATED_LAG)
                warnings.add("the cluster's member %s lags by %d entries"
                        .formatted(seat.member().name(), seat.lag().get()));
        }
        if (members.size() < 3)
            warnings.add(
                    "the cluster has only %s, and so survives the loss of none. It needs three: see ifcp cluster add"
                            .formatted(members.size() == 1 ? "one member" : "two members"));
        return warnings;
    }
}
