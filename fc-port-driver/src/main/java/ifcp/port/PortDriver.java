package ifcp.port;

import ifcp.core.Traffic;
import ifcp.core.io.Loop;

/** Any port of a gateway. It belongs to one loop: call it there, and it calls back there. */
public interface PortDriver {
    String name();

    Loop loop();

    /** A disabled port clears its logins, and takes nothing more. */
    void setEnabled(boolean enabled);

    /** Any thread may ask. */
    PortStatus status();

    /** Any thread may ask. */
    Traffic traffic();

    /** Tells every device that its login is gone, and lets go of the interface. */
    void stop();
}
