package ifcp.server.diagnosis;

import static ifcp.server.diagnosis.Finding.Link.CLOCKS_AGREE;
import static ifcp.server.diagnosis.Finding.Link.SESSION_OPEN;

import ifcp.isns.PortRecord;
import ifcp.server.gateway.FcpRole;
import ifcp.server.gateway.Gateway;
import ifcp.server.text.Units;
import ifcp.server.text.Values;
import ifcp.session.EndReason;
import ifcp.session.Ending;
import ifcp.session.SessionRecord;
import ifcp.time.WhenUnsynchronized;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The last two links of a {@link Diagnosis}, read from the latest session between the two ports. */
final class SessionDiagnosis {
    /** After this time, an ended session says nothing about the peer's clock, which may have been corrected since. */
    private static final Duration EVIDENCE_LIFETIME = Duration.ofMinutes(2);

    static final String LOG_IN_AGAIN =
            "have the host log in again (on Linux: echo 1 >/sys/class/fc_host/hostN/issue_lip)";
    private static final String MEND_PEERS_TIME =
            "At the far gateway, run ifcp status, and give it a time server that answers";

    private final Gateway gateway;
    private final PortRecord local;
    private final PortRecord remote;
    private final @Nullable SessionRecord session;

    SessionDiagnosis(Gateway gateway, PortRecord local, PortRecord remote) {
        this.gateway = gateway;
        this.local = local;
        this.remote = remote;
        session = gateway.sessions().latest(local.portName(), remote.portName()).orElse(null);
    }

    boolean wasOpenedByThePeerAndStands() {
        return session != null && !session.openedHere() && session.isLoggedIn();
    }

    Finding clocks() {
        if (session == null
                || session.sinceEnd()
                        .filter(since -> since.compareTo(EVIDENCE_LIFETIME) > 0)
                        .isPresent()) return clocks(Optional.empty(), false, "");
        String where = "in session " + session.id();
        if (gateway.time().isSynchronized()
                && session.ending()
                        .filter(ending -> ending.reason() == EndReason.PEER_NO_TIME)
                        .isPresent()) return peerHadNoTime(where);
        return clocks(session.transit().map(SessionRecord.Transit::last), session.peerHasNoTime(), where);
    }

    private static Finding peerHadNoTime(String where) {
        return CLOCKS_AGREE.broken("the far gateway had no time " + where, MEND_PEERS_TIME + ". Then " + LOG_IN_AGAIN);
    }

    /** By the last frame that came from the far gateway. */
    Finding clocks(Optional<Duration> transit, boolean unstamped, String where) {
        boolean needsTime = gateway.config().time().unsynchronized() == WhenUnsynchronized.REFUSE;
        if (!gateway.time().isSynchronized()) {
            return needsTime
                    ? CLOCKS_AGREE.broken(
                            "this gateway has no time: " + gateway.time().base().problem(),
                            "Correct time.servers and run ifcp reload, or set time.trustHostClock")
                    : CLOCKS_AGREE.unknown(
                            "this gateway has no time, and forwards without it. The far one must be set to that too");
        }
        if (unstamped && needsTime) return peerHadNoTime(where);
        return transit.map(this::judge)
                .orElse(CLOCKS_AGREE.unknown("this gateway has time, and no recent frame shows the far one's"));
    }

    private Finding judge(Duration transit) {
        String measured = "the last frame was stamped %s %s it arrived, and IP_TOV is %s"
                .formatted(
                        Units.time(transit.abs()),
                        transit.isNegative() ? "after" : "before",
                        Values.format(gateway.time().ipTov()));
        if (transit.abs().compareTo(gateway.time().ipTov()) <= 0) return CLOCKS_AGREE.holds(measured);
        return CLOCKS_AGREE.broken(
                measured,
                "Give both gateways the same time.servers"
                        + (transit.isNegative()
                                ? ""
                                : ". If their clocks agree, the network holds frames for that long"));
    }

    String loginRemedy() {
        FcpRole role = FcpRole.of(local);
        return role == FcpRole.of(remote) && (role == FcpRole.TARGET || role == FcpRole.INITIATOR)
                ? "Both ports are " + Values.format(role)
                        + "s, which need not log in to each other. Check the two names"
                : "Try the path with ifcp ping " + remote.portName() + ", then " + LOG_IN_AGAIN;
    }

    Finding session() {
        String noLogin = loginRemedy();
        if (session == null)
            return SESSION_OPEN.broken(
                    "there is none, and no port login (PLOGI) from here has asked for one lately",
                    noLogin + ". If the far port logs in first, its gateway knows why that failed: ask there too");
        String name = "session " + session.id();
        Ending ending = session.ending().orElse(null);
        if (ending != null) {
            return SESSION_OPEN.broken(
                    "%s ended %s ago: %s"
                            .formatted(name, Units.time(session.sinceEnd().orElseThrow()), ending.cause()),
                    remedy(ending.reason()) + LOG_IN_AGAIN);
        }
        if (session.state() == SessionRecord.State.OPENING)
            return SESSION_OPEN.broken(
                    name + " is still opening", "Ask again in ten seconds, when it has opened or failed");
        if (!session.isLoggedIn())
            return SESSION_OPEN.broken(name + " is open, but the ports are not logged in to each other", noLogin);
        return SESSION_OPEN.holds("%s has been open for %s, and the ports are logged in to each other"
                .formatted(name, Units.time(session.age())));
    }

    private static String remedy(EndReason reason) {
        return switch (reason) {
            case LOGOUT -> "Check that the disk admits this host's WWPN (LUN masking). Then ";
            case ADDRESS_MODE -> "Give both gateways the same addressMode, and restart the one that changes. Then ";
            case REFUSED, PEER -> "The far gateway's ifcp events says why. Then ";
            case PROTOCOL ->
                "Check that an iFCP gateway is what listens at the portal, and that nothing on the way alters the stream. Then ";
            case UNREACHABLE, CONNECTION_LOST, LIVENESS -> "The portal answers now, so ";
            case PEER_NO_TIME -> MEND_PEERS_TIME + ". Then ";
            case PORT_GONE, OPERATOR, NO_TIME -> "Nothing is in the way now, so ";
        };
    }
}
