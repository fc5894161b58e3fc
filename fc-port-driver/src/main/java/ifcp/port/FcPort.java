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

    /** The same, naming each port, which some devices insist on. The most recently used come last. */
    default void clearEarlierLoginsByName(List<EarlierLogin> earlier) {
        clearEarlierLogins(
                earlier.stream().map(EarlierLogin::station).distinct().toList());
    }

    /** Frames of the last run may be under way for this long, and so its devices are told only then. Call it before the start. */
    default void delayClearing(Duration delay) {}

    void start(LoginListener listener);
}
