package ifcp.session;

import ifcp.testing.session.PeerFixture;

/** A {@link SessionSite} with default settings, facing a scripted peer. */
abstract class SessionFixture extends PeerFixture<SessionSite> {
    @Override
    protected SessionSite startSite() {
        return new SessionSite(fabric, 1);
    }
}
