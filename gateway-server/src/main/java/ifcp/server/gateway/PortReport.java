package ifcp.server.gateway;

import ifcp.core.Traffic;
import ifcp.fabric.FabricInspector;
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
        List<FabricInspector.LoginReport> logins) {
    public enum State {
        UP,
        DOWN,
        DISABLED
    }

    public State state() {
        return !status.enabled() ? State.DISABLED : status.problem().isPresent() ? State.DOWN : State.UP;
    }

    /** Why its link is down, or else why it keeps a device out. */
    public Optional<String> problem() {
        return status.problem().or(this::keptOut);
    }
}
