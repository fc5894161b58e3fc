package ifcp.isns;

import ifcp.core.Text;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.core.io.Wire;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one connection to one of the iSNS servers, trying them in turn with back-off. */
final class ServerLink implements IsnsConnection.Handler {
    private static final Logger LOG = LoggerFactory.getLogger(ServerLink.class);
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);
    private static final int MAX_REPORTED = 64;
    private static final Duration FIRST_RETRY = Duration.ofMillis(100);
    private static final Duration LAST_RETRY = Duration.ofSeconds(4);

    interface Owner {
        void onConnected();

        void onDisconnected();

        Response onRequest(Request request) throws IsnsException;
    }

    private final Loop loop;
    private final Network network;
    private final InetAddress from;

    private final Owner owner;
    private final Alarm reconnect;
    private final Set<String> reported = new HashSet<>();
    private List<InetSocketAddress> servers;
    private volatile InetSocketAddress current;
    private Duration retry = FIRST_RETRY;
    private boolean closed;
    private boolean awaitingFirstAnswer;
    private @Nullable IsnsConnection connection;
    private volatile @Nullable String problem = "no iSNS server has answered yet";

    ServerLink(Loop loop, Network network, InetAddress from, List<InetSocketAddress> servers, Owner owner) {
        this.loop = loop;
        this.network = network;
        this.from = from;
        this.servers = List.copyOf(servers);
        current = servers.getFirst();
        this.owner = owner;
        reconnect = new Alarm(loop);
    }

    /** The server in use, or being tried. */
    InetSocketAddress server() {
        return current;
    }

    void setServers(List<InetSocketAddress> changed) {
        servers = List.copyOf(changed);
        leaveIfUnlisted();
    }

    private void leaveIfUnlisted() {
        if (!servers.contains(current)) abort("it is no longer in isns.servers");
    }

    void connect() {
        network.connect(loop, from, current, CONNECT_TIMEOUT, this::onConnected, this::onFailure);
    }

    /** The request is dropped if there is no connection, since the owner starts afresh on the next connection. */
    void request(Request request, Consumer<Response> answered) {
        if (connection == null) return;
        connection.request(request, response -> {
            awaitingFirstAnswer = false;
            answered.accept(response);
        });
    }

    /** The server has taken the gateway's registration. */
    void confirm() {
        LOG.info("Registered with the iSNS server at {}", Text.of(current));
        problem = null;
        retry = FIRST_RETRY;
        reported.clear();
    }

    void abort(String cause) {
        if (connection != null) connection.abort(cause);
    }

    boolean isServer(InetAddress address) {
        return connection != null && connection.remoteAddress().getAddress().equals(address);
    }

    Optional<String> problem() {
        return Optional.ofNullable(problem);
    }

    void close() {
        closed = true;
        reconnect.cancel();
        if (connection != null) connection.close();
    }

    @Override
    public Response onRequest(IsnsConnection source, Request request) throws IsnsException {
        return owner.onRequest(request);
    }

    @Override
    public void onClosed(IsnsConnection lost, String cause) {
        connection = null;
        owner.onDisconnected();
        onFailure(cause);
    }

    private void onConnected(Wire wire) {
        if (closed) {
            wire.close();
            return;
        }
        if (!wire.peer().mayBeIsnsServer()) {
            wire.reset();
            onFailure("its certificate is that of " + wire.peer() + ", and was not issued with --isns");
            return;
        }
        connection = IsnsConnection.start(wire, IsnsConnection.Role.CLIENT, this);
        awaitingFirstAnswer = true;
        owner.onConnected();
        leaveIfUnlisted();
    }

    private void onFailure(String lost) {
        if (closed) return;
        String server = Text.of(current);
        String cause = awaitingFirstAnswer && !lost.startsWith(NettyNetwork.TLS)
                ? lost
                        + ". It took the connection but never answered, so it may not support iFCP, or have another security.mode"
                : lost;
        awaitingFirstAnswer = false;
        problem = "iSNS server " + server + ": " + cause;
        if (reported.size() < MAX_REPORTED && reported.add(server + cause))
            LOG.warn("The iSNS server at {} cannot be used: {}. Trying again", server, cause);
        current = servers.get((servers.indexOf(current) + 1) % servers.size());
        reconnect.set(retry, this::connect);
        retry = Collections.min(List.of(retry.multipliedBy(2), LAST_RETRY));
    }
}
