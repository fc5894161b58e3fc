package ifcp.fabric;

import ifcp.core.Wwn;
import ifcp.isns.PortRecord;
import ifcp.isns.Registration;
import java.util.OptionalInt;

/**
 * A device on another switch, which the gateway logs in to its own fabric on the device's behalf. The device keeps the
 * N_Port ID that its switch gave it, and knows each other port by the N_Port ID of that port's proxy. All methods are
 * called on the control loop.
 */
public interface ExportedDevice {
    /** The vendor-specific FC-4 type that a gateway registers for its own login at a switch. */
    int GATEWAY_TYPE = 0xEE;

    /** The device's login at the gateway. */
    interface Admission {
        LocalPort port();

        Registration registration();

        /** Asks {@link #proxyOf} again about a record that it was given. */
        void review(PortRecord other);
    }

    /** What the switch's name server says of the device. */
    PortRecord record();

    /** Makes the routes between the device and the gateway's own devices. */
    Route.Crossing crossing();

    void onAdmitted(Admission admission);

    /** iSNS shows the device this port. Empty until the port has a proxy that the switch lets the device see. */
    OptionalInt proxyOf(PortRecord other);

    /** iSNS no longer shows the device this port. */
    void onHidden(Wwn other);

    /**
     * A route to the port's proxy has been added. The returned task is run when the route is gone and its fence is
     * lifted. Until then the proxy must stay logged in, since its logout makes the switch send RSCN.
     */
    Runnable onRouted(Wwn other);

    /** The device should get an RSCN for this proxy. */
    void announce(int address);

    /** Runs the task, within seconds, when {@link #proxyOf} is no longer about to change its answer. */
    void whenSettled(Wwn other, Runnable then);
}
