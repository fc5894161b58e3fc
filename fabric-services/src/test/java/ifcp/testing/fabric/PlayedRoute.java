package ifcp.testing.fabric;

import ifcp.fabric.Route;

/** A route to another site that a test plays. It needs no opening, and never ends. */
public interface PlayedRoute extends Route.Remote {
    @Override
    default void openSession() {}

    @Override
    default void onPeerGone() {}

    @Override
    default void onLocalPortGone() {}
}
