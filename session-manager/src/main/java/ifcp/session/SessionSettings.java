package ifcp.session;

import ifcp.address.AddressMode;
import ifcp.core.io.Subnet;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;

/**
 * How a gateway runs its sessions.
 *
 * @param portal where it listens, and the address that it connects from
 * @param livenessInterval how often it asks peers for LTEST, in whole seconds; zero for never
 * @param natSources from where a CBIND may come for a port that is registered at another address
 */
public record SessionSettings(
        InetSocketAddress portal, AddressMode mode, Duration livenessInterval, List<Subnet> natSources) {

    int livenessSeconds() {
        return (int) livenessInterval.toSeconds();
    }

    int modeCode() {
        return mode == AddressMode.TRANSPARENT ? 1 : 0;
    }
}
