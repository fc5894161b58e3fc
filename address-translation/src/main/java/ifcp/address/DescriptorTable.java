package ifcp.address;

import ifcp.core.Wwn;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;

/**
 * One descriptor for each remote port that some local port can see. A descriptor lasts while any local port holds it.
 */
public final class DescriptorTable {
    private final AddressMode mode;
    private final AddressPool aliases;
    private final Map<Wwn, Set<Wwn>> holders = new HashMap<>();

    public DescriptorTable(AddressMode mode, AddressPool aliases) {
        this.mode = mode;
        this.aliases = aliases;
    }

    /** Creates or updates a descriptor; an update keeps the alias. Empty if no alias is free. */
    public Optional<RemoteDescriptor> hold(
            Wwn localPort, Wwn portName, Optional<Wwn> gateway, int features, InetSocketAddress portal, int portId) {
        OptionalInt alias = mode == AddressMode.TRANSPARENT ? OptionalInt.of(portId) : aliases.take(portName);
        if (alias.isEmpty()) return Optional.empty();
        holders.computeIfAbsent(portName, _ -> new HashSet<>()).add(localPort);
        return Optional.of(new RemoteDescriptor(portName, gateway, features, portal, portId, alias.getAsInt()));
    }

    public int size() {
        return holders.size();
    }

    public void release(Wwn localPort, Wwn portName) {
        Set<Wwn> others = holders.get(portName);
        if (others == null || !others.remove(localPort) || !others.isEmpty()) return;
        holders.remove(portName);
        aliases.free(portName);
    }
}
