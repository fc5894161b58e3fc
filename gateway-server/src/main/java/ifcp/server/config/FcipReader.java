package ifcp.server.config;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.address.AddressMode;
import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.core.io.Subnet;
import ifcp.fcip.FcipSettings;
import ifcp.fcip.LinkSettings;
import ifcp.fcip.Usage;
import ifcp.port.fcoe.FcoeSettings;
import ifcp.server.text.Json;
import ifcp.server.text.Values;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads {@code fcip} of a configuration file, and writes it. */
public final class FcipReader {
    private static final int MAX_LINKS = 64;
    private static final LinkSettings.Connection FOR_EVERYTHING =
            new LinkSettings.Connection(Set.of(), OptionalInt.empty());

    private final Optional<InetSocketAddress> listen;
    private final Set<String> fcoePorts;
    private final Set<Object> taken = new HashSet<>();
    private final List<LinkSettings> links = new ArrayList<>();

    FcipReader(ConfigSection root, Wwn gateway, AddressMode mode, List<GatewayConfig.Port> ports) {
        ConfigSection fcip = root.section("fcip");
        listen = fcip.optional("listen", text -> Values.resolvedAddress(text, Values.FCIP_PORT));
        fcoePorts = ports.stream()
                .flatMap(port -> port instanceof GatewayConfig.Port.Fcoe(FcoeSettings fcoe)
                        ? Stream.of(fcoe.portName())
                        : Stream.empty())
                .collect(Collectors.toSet());
        taken.add(gateway);
        if (root.has("fcip") && mode != AddressMode.TRANSPARENT)
            root.problem("fcip", "needs addressMode: transparent, since FCIP translates no addresses");
        if (fcip.count("links") > MAX_LINKS) fcip.problem("links", "expected at most " + MAX_LINKS);
        for (ConfigSection entry : fcip.sections("links")) {
            if (!entry.has("connect") && !fcip.has("listen"))
                entry.problem("connect", "is missing, and without fcip.listen the peer cannot connect");
            read(entry);
        }
    }

    FcipSettings settings() {
        return new FcipSettings(listen, List.copyOf(links));
    }

    private void read(ConfigSection entry) {
        Optional<InetSocketAddress> connect = entry.optional("connect", text -> Values.address(text, Values.FCIP_PORT));
        List<Subnet> from = entry.has("from")
                ? entry.list("from", Subnet::parse)
                : connect.map(InetSocketAddress::getAddress).map(Subnet::of).stream()
                        .toList();
        boolean specialFrame = entry.optional("specialFrame", Values::flag).orElse(true);
        boolean acceptUnstamped =
                entry.optional("acceptUnstamped", Values::flag).orElse(false);
        List<LinkSettings.Connection> connections = entry.sections("connections").stream()
                .map(one -> new LinkSettings.Connection(
                        Set.copyOf(one.list("classes", FcipReader::usage)), WanReader.dscp(one)))
                .toList();
        if (connections.size() > (specialFrame ? LinkSettings.MAX_CONNECTIONS : 1))
            entry.problem(
                    "connections",
                    "expected at most " + LinkSettings.MAX_CONNECTIONS + ", and without a Special Frame one");
        if (!specialFrame && listen.isPresent() && from.isEmpty())
            entry.problem("from", "is missing. Without a Special Frame the peer is known only by its address");
        Optional<String> port = entry.optional("port", this::tunnelPort);
        OptionalLong neighbour = entry.optional("neighbour", FcipReader::mac).stream()
                .mapToLong(Long::longValue)
                .findFirst();
        if (entry.has("neighbour") && !entry.has("port"))
            entry.problem("neighbour", "belongs to a tunnel, which has a port");
        entry.required("peer", Wwn::parse).ifPresent(peer -> {
            if (!taken.add(peer)) entry.problem("peer", "has a link already, or is this gateway");
            links.add(new LinkSettings(
                    peer,
                    connect,
                    from,
                    connections.isEmpty() ? List.of(FOR_EVERYTHING) : connections,
                    specialFrame,
                    acceptUnstamped,
                    port,
                    neighbour));
        });
    }

    private String tunnelPort(String name) {
        if (!fcoePorts.contains(name))
            throw new IllegalArgumentException(
                    "expected the name of an FCoE port under ports, like eth2 or eth2 vlan 5");
        if (!taken.add(name)) throw new IllegalArgumentException("another link has this port");
        return name;
    }

    private static Usage usage(String text) {
        return Stream.of(Usage.values())
                .filter(usage -> usage.label().equalsIgnoreCase(text))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("expected F, 2, 3 or 4"));
    }

    private static long mac(String text) {
        if (!text.matches("\\p{XDigit}{2}([:-]\\p{XDigit}{2}){5}"))
            throw new IllegalArgumentException("expected a MAC address, like 52:54:00:fc:00:01");
        return Long.parseLong(text.replaceAll("[:-]", ""), 16);
    }

    public static ArrayNode classes(Set<Usage> usage) {
        return Json.texts(usage.stream().sorted().map(Usage::label).toList());
    }

    static void write(FcipSettings settings, ObjectNode out) {
        settings.listen().ifPresent(address -> out.put("listen", Text.of(address)));
        for (LinkSettings link : settings.links()) {
            ObjectNode entry = out.withArrayProperty("links")
                    .addObject()
                    .put("peer", link.peer().toString());
            link.connect().ifPresent(address -> entry.put("connect", Text.of(address)));
            entry.set("from", Json.texts(link.from()));
            entry.put("specialFrame", link.specialFrame()).put("acceptUnstamped", link.acceptUnstamped());
            link.port().ifPresent(name -> entry.put("port", name));
            link.neighbour().ifPresent(mac -> entry.put("neighbour", Text.ofMac(mac)));
            for (LinkSettings.Connection connection : link.connections()) {
                ObjectNode one =
                        entry.withArrayProperty("connections").addObject().set("classes", classes(connection.usage()));
                connection.dscp().ifPresent(code -> one.put("dscp", code));
            }
        }
    }
}
