package ifcp.server.diagnosis;

import ifcp.core.Text;
import ifcp.fcip.LinkReport;
import ifcp.isns.PortRecord;
import ifcp.server.gateway.Gateway;
import java.util.List;

/** The last three links of a {@link Diagnosis}, for two ports that an FCIP link joins. */
final class LinkDiagnosis {
    private LinkDiagnosis() {}

    /** They end at the first that is broken. */
    static List<Finding> of(Gateway gateway, LinkReport link, PortRecord local, PortRecord remote) {
        String name = "the FCIP link with " + link.settings().peer();
        if (!link.isUp()) {
            String remedy = link.settings()
                    .connect()
                    .map(address -> "Check that TCP gets through to " + Text.of(address)
                            + ", and that the gateway there lists this one")
                    .orElse("Check that the far gateway lists this one, with connect,");
            return List.of(Finding.Link.PORTAL_REACHABLE.broken(
                    name + " is down: " + link.problem().orElseThrow(),
                    remedy + " under fcip.links. Its ifcp events may say more"));
        }
        Finding up = Finding.Link.PORTAL_REACHABLE.holds(name + " is up");
        SessionDiagnosis common = new SessionDiagnosis(gateway, local, remote);
        Finding clocks = common.clocks(
                link.transit(), link.unstamped() && !link.settings().acceptUnstamped(), "on the link");
        if (clocks.verdict() == Finding.Verdict.BROKEN) return List.of(up, clocks);
        return List.of(
                up,
                clocks,
                gateway.fcip().areLoggedIn(local.portName(), remote.portName())
                        ? Finding.Link.SESSION_OPEN.holds(
                                "the link needs none, and the ports are logged in to each other")
                        : Finding.Link.SESSION_OPEN.broken(
                                "the link needs none, but the ports are not logged in to each other",
                                common.loginRemedy()));
    }
}
