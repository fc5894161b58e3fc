package ifcp.server.gateway;

import ifcp.core.Traffic;
import ifcp.fabric.FabricInspector;
import ifcp.port.PortStatus;
import java.util.List;

/** A port with its devices at one moment. Ports are numbered from 1. */
public record PortReport(
        int number, String name, PortStatus status, Traffic.Totals traffic, List<FabricInspector.LoginReport> logins) {
    public enum State {
        UP,
        DOWN,
        DISABLED
    }

    public State state() {
        return !status.enabled() ? State.DISABLED : status.linkUp() ? State.UP : State.DOWN;
    }
}
