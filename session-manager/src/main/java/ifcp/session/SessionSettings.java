package ifcp.session;

import ifcp.address.AddressMode;
import java.net.InetSocketAddress;
import java.time.Duration;

/**
 * How a gateway runs its sessions.
 *
 * @param portal where it listens, and the address that it connects from
 * @param livenessInterval how often it asks peers for LTEST, in whole seconds; zero for never
 */
public record SessionSettings(InetSocketAddress portal, AddressMode mode, Duration livenessInterval) {
    SessionSettings withLivenessInterval(Duration interval) {
        return new SessionSettings(portal, mode, interval);
    }

    int livenessSeconds() {
        return (int) livenessInterval.toSeconds();
    }

    int modeCode() {
        return mode == AddressMode.TRANSPARENT ? 1 : 0;
    }
}
