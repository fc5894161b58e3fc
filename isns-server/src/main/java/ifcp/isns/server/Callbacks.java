package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.Wire;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

/** Reaches the ports that clients have registered for SCN and ESI (RFC 4171 sections 6.3.5 and 6.3.7). */
final class Callbacks {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);

    /** A connection to an entity. Its user calls {@link #release} when done. */
    record Line(IsnsConnection connection, boolean dialled) {
        static Line borrowed(IsnsConnection connection) {
            return new Line(connection, false);
        }

        void release() {
            if (dialled) connection.close();
        }
    }

    /** A way to reach an entity. It calls one of the two consumers, now or later. */
    @FunctionalInterface
    interface Way {
        void open(Consumer<Line> opened, Consumer<String> failed);
    }

    private final Loop loop;
    private final Network network;
    private final InetAddress localAddress;
    private final Function<Wire, IsnsConnection> adopt;
    private final Set<IsnsConnection> accepted = new LinkedHashSet<>();

    Callbacks(Loop loop, Network network, InetAddress localAddress, Function<Wire, IsnsConnection> adopt) {
        this.loop = loop;
        this.network = network;
        this.localAddress = localAddress;
        this.adopt = adopt;
    }

    static boolean isUdp(IsnsObject portal, Tag portTag) {
        return (portal.number(portTag) & Tag.UDP_PORT) != 0;
    }

    void onAccepted(IsnsConnection connection) {
        accepted.add(connection);
    }

    void onClosed(IsnsConnection connection) {
        accepted.remove(connection);
    }

    /** Uses the connection that the client has opened from that very port, if there is one. */
    void reach(IsnsObject portal, Tag portTag, Consumer<Line> opened, Consumer<String> failed) {
        Key entity = portal.entity().orElseThrow();
        InetSocketAddress to =
                new InetSocketAddress(portal.key().address().getAddress(), portal.number(portTag) & 0xFFFF);
        Consumer<Wire> connected = wire -> {
            if (OwnGateways.mayBe(wire.peer(), entity)) {
                opened.accept(new Line(adopt.apply(wire), true));
            } else {
                wire.reset();
                failed.accept(wire.peer() + " answers at " + Text.of(to));
            }
        };
        if (isUdp(portal, portTag)) {
            network.connectDatagrams(loop, localAddress, to, connected, failed);
            return;
        }
        accepted.stream()
                .filter(open ->
                        open.isOpen() && open.remoteAddress().equals(to) && OwnGateways.mayBe(open.peer(), entity))
                .findFirst()
                .ifPresentOrElse(
                        standing -> opened.accept(Line.borrowed(standing)),
                        () -> network.connect(loop, localAddress, to, CONNECT_TIMEOUT, connected, failed));
    }

    /** Tries the portals in turn, and fails with the cause of the last. */
    void reachAny(List<IsnsObject> portals, Tag portTag, Consumer<Line> opened, Consumer<String> failed) {
        if (portals.isEmpty()) failed.accept("it has no port for them");
        else
            reach(
                    portals.getFirst(),
                    portTag,
                    opened,
                    portals.size() == 1
                            ? failed
                            : _ -> reachAny(portals.subList(1, portals.size()), portTag, opened, failed));
    }
}
