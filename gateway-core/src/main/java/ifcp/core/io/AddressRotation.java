package ifcp.core.io;

import ifcp.core.Text;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Gives out the addresses of a server in turn. A host name is looked up again when all its addresses have had their
 * turn. Use it only on its loop, with one call under way at a time.
 */
public final class AddressRotation {
    /** Stands between the causes for which several addresses failed. */
    static final String BETWEEN_CAUSES = "; ";

    private final Loop loop;
    private final Network network;
    private final InetSocketAddress server;
    private final Queue<InetSocketAddress> untried = new ArrayDeque<>();

    public AddressRotation(Loop loop, Network network, InetSocketAddress server) {
        this.loop = loop;
        this.network = network;
        this.server = server;
    }

    /** Calls one of the two consumers: at once, or later on the loop if a name must be looked up. */
    public void next(Consumer<InetSocketAddress> found, Consumer<String> failed) {
        if (!server.isUnresolved()) found.accept(server);
        else if (hasUntried()) found.accept(untried.remove());
        else
            network.lookUp(
                    loop,
                    server,
                    addresses -> {
                        untried.addAll(addresses);
                        found.accept(untried.remove());
                    },
                    failed);
    }

    /** Whether the last lookup gave an address that has not had its turn. */
    public boolean hasUntried() {
        return !untried.isEmpty();
    }

    /** Connects to the first address that takes the connection. Each address gets the whole timeout. */
    public void connect(InetAddress from, Duration timeout, Consumer<Wire> connected, Consumer<String> failed) {
        connect(from, timeout, connected, failed, new LinkedHashMap<>());
    }

    private void connect(
            InetAddress from,
            Duration timeout,
            Consumer<Wire> connected,
            Consumer<String> failed,
            Map<InetAddress, String> causes) {
        next(
                address -> network.connect(loop, from, address, timeout, connected, cause -> {
                    causes.put(address.getAddress(), cause);
                    if (hasUntried()) connect(from, timeout, connected, failed, causes);
                    else failed.accept(Set.copyOf(causes.values()).size() == 1 ? cause : describe(causes));
                }),
                failed);
    }

    private static String describe(Map<InetAddress, String> causes) {
        return causes.entrySet().stream()
                .map(failure -> failure.getValue() + " (at " + Text.of(failure.getKey()) + ")")
                .collect(Collectors.joining(BETWEEN_CAUSES));
    }
}
