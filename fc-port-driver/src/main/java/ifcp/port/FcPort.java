package ifcp.port;

import ifcp.core.FcFrame;
import ifcp.core.Traffic;
import ifcp.core.io.Loop;
import java.util.List;

/** Where devices attach. A port belongs to one loop: call it there, and it calls back there. */
public interface FcPort {
    @FunctionalInterface
    interface LoginListener {
        /** A device sent FLOGI or FDISC. The frame may be kept; the link waits to be accepted or refused. */
        void onLoginRequest(VirtualLink link, FcFrame request);
    }

    String name();

    Loop loop();

    /** Tells the devices at these MAC addresses that the logins of an earlier run are gone. Call it before the start. */
    default void clearEarlierLogins(List<Long> stations) {}

    void start(LoginListener listener);

    /** A disabled port clears its logins, and takes no more. */
    void setEnabled(boolean enabled);

    /** Any thread may ask. */
    PortStatus status();

    /** Any thread may ask. */
    Traffic traffic();

    /** Tells every device that its login is gone, and lets go of the interface. */
    void stop();
}
