package ifcp.server.config;

import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.Text;
import ifcp.server.text.Json;
import ifcp.server.text.Values;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * The settings {@code portal} and {@code advertise}.
 *
 * @param listen where the gateway listens, and the addresses that it connects from
 * @param advertise empty if peers are told the addresses in {@code listen}
 */
public record Portals(List<InetSocketAddress> listen, List<InetSocketAddress> advertise) {
    private static final int MAX_PORTALS = 8;

    public List<InetSocketAddress> further() {
        return listen.subList(1, listen.size());
    }

    public List<InetAddress> localAddresses() {
        return listen.stream().map(InetSocketAddress::getAddress).distinct().toList();
    }

    /** What peers are told. */
    public List<InetSocketAddress> advertised() {
        return advertise.isEmpty() ? listen : advertise;
    }

    /** Empty if there is no usable portal, which has then been noted as a problem. */
    static Optional<Portals> read(ConfigSection root) {
        if (root.count("portal") == 0) root.problem("portal", "is missing");
        List<InetSocketAddress> listen = addresses(root, "portal", Values::portal);
        List<InetSocketAddress> advertise = addresses(root, "advertise", Portals::reachable);
        if (root.count("advertise") == 0) {
            if (listen.stream().anyMatch(at -> at.getAddress().isAnyLocalAddress()))
                root.problem(
                        "portal", "peers cannot connect to a wildcard address. Name an address here, or set advertise");
        } else if (root.count("portal") > 1 && root.count("advertise") != root.count("portal")) {
            root.problem(
                    "advertise",
                    "expected one address for each of the " + root.count("portal") + " portals, in their order");
        }
        return Optional.of(new Portals(listen, advertise)).filter(_ -> !listen.isEmpty());
    }

    private static List<InetSocketAddress> addresses(
            ConfigSection root, String key, Function<String, InetSocketAddress> parser) {
        List<InetSocketAddress> addresses = root.list(key, parser);
        if (addresses.size() > MAX_PORTALS) root.problem(key, "expected at most " + MAX_PORTALS);
        if (Set.copyOf(addresses).size() < addresses.size()) root.problem(key, "lists an address twice");
        return addresses;
    }

    private static InetSocketAddress reachable(String text) {
        InetSocketAddress address = Values.portal(text);
        if (address.getAddress().isAnyLocalAddress())
            throw new IllegalArgumentException("peers cannot connect to a wildcard address");
        return address;
    }

    void write(ObjectNode root) {
        write(root, "portal", listen);
        write(root, "advertise", advertised());
    }

    private static void write(ObjectNode root, String key, List<InetSocketAddress> addresses) {
        if (addresses.size() == 1) root.put(key, Text.of(addresses.getFirst()));
        else root.set(key, Json.addresses(addresses));
    }
}
