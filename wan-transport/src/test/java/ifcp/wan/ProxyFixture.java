package ifcp.wan;

import ifcp.testing.fabric.SwitchSite;
import ifcp.testing.wan.WriteFixture;
import org.junit.jupiter.api.BeforeEach;

/** The two gateways' proxies, joined directly: no session lies between them. */
abstract class ProxyFixture extends WriteFixture {
    final ProxyPath path = new ProxyPath();
    private final Wan farWan = new Wan(WanSettings.PLAIN);
    final SwitchSite near = new SwitchSite(
            fabric, 1, (local, remote) -> path.new End(local, remote, new Wan(WanSettings.PLAIN), this.near.discards));
    final SwitchSite far =
            new SwitchSite(fabric, 2, (local, remote) -> path.new End(local, remote, farWan, this.far.discards));

    @BeforeEach
    void logIn() {
        logIn(near, far);
    }

    @Override
    protected long heldBytes() {
        return farWan.totals().heldBytes();
    }

    @Override
    protected void disconnect() {
        path.close();
    }
}
