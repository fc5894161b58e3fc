package ifcp.port;

import ifcp.core.Wwn;
import java.time.Duration;

/** A port that logs in to another switch as an end node. It logs in again by itself whenever it has lost its login. */
public interface UplinkPort extends PortDriver {
    /** Is called on the port's loop. */
    interface Owner {
        /** The port has its own login. When that login ends, all others of the port end with it. */
        void onJoined(SwitchLogin own, Switch joined);

        /**
         * The port is about to log out, at a moment of our choosing. The owner runs the task once the switch may tell
         * its devices.
         *
         * @param drain whether open commands may finish first
         */
        void leave(boolean drain, Runnable then);
    }

    /**
     * The switch, as it has described itself.
     *
     * @param vlan 0 for untagged frames
     * @param npiv whether it grants further logins
     */
    record Switch(Wwn name, Wwn fabric, long mac, int vlan, boolean npiv, Duration raTov) {}

    /** The WWPN of the port's own login. */
    Wwn portName();

    /** The first login waits for the delay, since it makes the switch drop all logins of an earlier run. */
    void start(Owner owner, Duration delay);
}
