package ifcp.testing.fabric;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A site with one device, "05". It knows the first remote port, "09", by an alias. */
public abstract class SiteFixture<S extends Site> {
    public static final String LOCAL = "010100";
    public static final String ALIAS = "020100";
    public static final String REMOTE = "0a0b0c";

    public final VirtualFabric fabric = new VirtualFabric();
    public final VirtualTime time = fabric.time;
    public S site;
    public ScriptedDevice device;

    protected abstract S startSite();

    /** Registers the peer's port, and does whatever else the test needs of the peer. */
    protected abstract void startPeer() throws IOException;

    @BeforeEach
    public void start() throws IOException {
        site = startSite();
        device = site.device("05");
        startPeer();
    }

    @AfterEach
    public void dropConnections() {
        fabric.network.cutAll();
        time.settle();
    }

    public void sendLogin(String to) {
        device.send(Frames.request(to, LOCAL, 0x10, Frames.login("03", "05")));
    }

    public void assertDiscards(DiscardReason reason, long count) {
        assertThat(site.discards.snapshot()).isEqualTo(Map.of(reason, count));
    }
}
