package ifcp.testing.fabric;

/** The switch alone, with another make's gateway in iSNS. */
public abstract class SwitchFixture extends SiteFixture<SwitchSite> {
    public ForeignEntity peer;

    @Override
    protected SwitchSite startSite() {
        return new SwitchSite(fabric, 1);
    }

    @Override
    protected void startPeer() {
        peer = new ForeignEntity(fabric, "127.0.0.2");
        peer.addPort("09", REMOTE);
    }
}
