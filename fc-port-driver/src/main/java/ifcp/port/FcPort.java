package ifcp.port;

import ifcp.core.FcFrame;
import java.util.List;

/** A port on which devices log in to the gateway's fabric. */
public interface FcPort extends PortDriver {
    @FunctionalInterface
    interface LoginListener {
        /** A device sent FLOGI or FDISC. The frame may be kept; the link waits to be accepted or refused. */
        void onLoginRequest(VirtualLink link, FcFrame request);
    }

    /** Tells the devices at these MAC addresses that the logins of an earlier run are gone. Call it before the start. */
    default void clearEarlierLogins(List<Long> stations) {}

    void start(LoginListener listener);
}
