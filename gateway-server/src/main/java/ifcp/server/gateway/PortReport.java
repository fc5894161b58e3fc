package ifcp.server.gateway;

import ifcp.core.Traffic;
import ifcp.fabric.FabricInspector;
import ifcp.fabric.uplink.UplinkReport;
import ifcp.port.PortStatus;
import ifcp.port.dcb.DcbReport;
import java.util.List;
import java.util.Optional;

/** A port with its devices at one moment. Ports are numbered from 1. */
public record PortReport(
        int number,
        String name,
        PortStatus status,
        Optional<String> keptOut,
        Optional<DcbReport> dcb,
        Traffic.Totals traffic,
        List<FabricInspector.LoginReport> logins,
        Optional<UplinkReport> uplink) {
    public enum State {
        UP,
        DOWN,
        DISABLED
    }

    public State state() {
        return !status.enabled() ? State.DISABLED : status.problem().isPresent() ? State.DOWN : State.UP;
    }

    /** Why its link is down, or else why it keeps a device out or lacks a proxy. */
    public Optional<String> problem() {
        return status.problem().or(this::keptOut).or(() -> uplink.flatMap(UplinkReport::problem));
    }
}
