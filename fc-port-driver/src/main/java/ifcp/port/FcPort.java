package ifcp.port;

import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import java.time.Duration;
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

    /** A login of an earlier run, and the MAC address of the device that held it. */
    record EarlierLogin(long station, int portId, Wwn portName) {}

    /**
     * Like {@link #clearEarlierLogins}, but names each N_Port, as some devices require. The most recently used logins
     * come last.
     */
    default void clearEarlierLoginsByName(List<EarlierLogin> earlier) {
        clearEarlierLogins(
                earlier.stream().map(EarlierLogin::station).distinct().toList());
    }

    /**
     * Delays telling devices that their earlier logins are gone, since frames of the last run may be under way for this
     * long. Call it before the start.
     */
    default void delayClearing(Duration delay) {}

    void start(LoginListener listener);
}
