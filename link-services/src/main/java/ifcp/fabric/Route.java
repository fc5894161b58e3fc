package ifcp.fabric;

import ifcp.address.RemoteDescriptor;
import ifcp.core.FrameSink;

/** Where one local port's frames for one address go. It belongs to that port's loop. */
public interface Route extends FrameSink {
    /** The other port has left, moved or been hidden. */
    void onPeerGone();

    void onLocalPortGone();

    /** Makes the routes that lead to other gateways. */
    @FunctionalInterface
    interface Factory {
        Route open(LocalPort local, RemoteDescriptor remote);
    }
}
