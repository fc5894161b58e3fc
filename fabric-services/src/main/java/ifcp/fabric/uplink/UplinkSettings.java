package ifcp.fabric.uplink;

import ifcp.core.Wwn;
import ifcp.port.PortLogins;
import java.util.Collections;
import java.util.Set;
import java.util.TreeSet;

/**
 * What a reload may change of an uplink.
 *
 * @param export the switch's ports that other sites may reach
 */
public record UplinkSettings(Set<Wwn> export, int maxProxies) {
    public static final int MAX_EXPORTS = 1024;

    /** Below the 255 logins that switches allow on one port. */
    public static final int DEFAULT_MAX_PROXIES = 240;

    public static final int MAX_PROXIES = PortLogins.LIMIT - 1;

    public UplinkSettings {
        export = Collections.unmodifiableSet(new TreeSet<>(export));
    }
}
