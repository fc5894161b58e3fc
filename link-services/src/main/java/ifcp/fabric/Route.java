package ifcp.fabric;

import ifcp.address.RemoteDescriptor;
import ifcp.core.FrameSink;

/** Where one local port's frames for one address go. It belongs to that port's loop. */
public interface Route extends FrameSink {
    /** The other port has left, moved or been hidden. */
    void onPeerGone();

    void onLocalPortGone();

    /** A route to another gateway, on which a PLOGI opens a session. */
    interface Remote extends Route {

        /** Starts to open a session without a PLOGI, unless one is open or opening. */
        void openSession();
    }

    @FunctionalInterface
    interface Factory {
        Remote open(LocalPort local, RemoteDescriptor remote);
    }
}
