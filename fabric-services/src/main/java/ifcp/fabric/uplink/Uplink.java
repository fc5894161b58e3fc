package ifcp.fabric.uplink;

import ifcp.core.Wwn;
import ifcp.port.SwitchLogin;
import ifcp.port.UplinkPort;
import java.util.List;
import java.util.Optional;

/** One uplink across its logins. Its port calls it on the port's loop; all its state belongs to the control loop. */
final class Uplink implements UplinkPort.Owner {
    private final Uplinks uplinks;
    private final UplinkPort port;
    private final int number;
    private final String version;
    private UplinkSettings settings;
    private Optional<Membership> membership = Optional.empty();
    private Optional<Wwn> lastFabric = Optional.empty();

    Uplink(Uplinks uplinks, UplinkPort port, int number, UplinkSettings settings, String version) {
        this.uplinks = uplinks;
        this.port = port;
        this.number = number;
        this.settings = settings;
        this.version = version;
    }

    @Override
    public void onJoined(SwitchLogin own, UplinkPort.Switch joined) {
        NodePort ownPort = new NodePort(
                own, port.portName(), uplinks.fabric().settings().gateway().wwn(), port.loop(), uplinks.loop());
        uplinks.loop().execute(() -> {
            lastFabric = Optional.of(joined.fabric());
            membership = Optional.of(new Membership(uplinks, this, ownPort, joined));
            uplinks.assign();
            membership.get().start();
        });
    }

    @Override
    public void leave(boolean drain, Runnable then) {
        Runnable onPortLoop = () -> port.loop().execute(then);
        uplinks.loop().execute(() -> membership.ifPresentOrElse(member -> member.leave(drain, onPortLoop), onPortLoop));
    }

    void onMembershipEnded() {
        membership = Optional.empty();
        uplinks.assign();
    }

    UplinkReport report() {
        return membership
                .map(Membership::report)
                .orElseGet(() ->
                        new UplinkReport(port.portName(), Optional.empty(), Optional.empty(), List.of(), List.of()));
    }

    UplinkPort port() {
        return port;
    }

    int number() {
        return number;
    }

    String version() {
        return version;
    }

    UplinkSettings settings() {
        return settings;
    }

    void setSettings(UplinkSettings changed) {
        settings = changed;
        membership.ifPresent(member -> member.proxies().startMore());
    }

    Optional<Membership> membership() {
        return membership;
    }

    Optional<Wwn> lastFabric() {
        return lastFabric;
    }
}
