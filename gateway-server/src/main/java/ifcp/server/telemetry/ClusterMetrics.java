package ifcp.server.telemetry;

import ifcp.isns.server.cluster.ClusterStatus;
import java.util.Optional;

/** The metrics of a cluster's member. */
public final class ClusterMetrics {
    private ClusterMetrics() {}

    public static void write(MetricsPage page, ClusterStatus status) {
        page.flag(
                "cluster_quorum",
                "Whether this member is in touch with a leader that has a majority.",
                status.problem().isEmpty());
        page.flag(
                "cluster_leader", "Whether this member leads.", status.leader().equals(Optional.of(status.name())));
        page.gauge("cluster_term", "Raft's term, which grows with each election.", (double) status.term());
        for (ClusterStatus.Seat seat : status.members()) {
            String name = seat.member().name();
            page.flag(
                    "cluster_member_up",
                    "Whether this member can work with the named member.",
                    seat.problem().isEmpty(),
                    "member",
                    name);
            seat.lag()
                    .ifPresent(lag -> page.gauge(
                            "cluster_member_lag_entries",
                            "Committed entries of the log that a member is not known to have.",
                            (double) lag,
                            "member",
                            name));
        }
    }
}
