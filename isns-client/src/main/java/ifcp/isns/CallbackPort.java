package ifcp.isns;

import ifcp.core.Text;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.Wire;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The TCP port at which a server sends notifications. Our own server uses the gateway's connection instead. */
final class CallbackPort implements IsnsConnection.Handler {
    private static final Logger LOG = LoggerFactory.getLogger(CallbackPort.class);
    private static final int MAX_CALLERS = 16;

    @FunctionalInterface
    interface Answerer {
        Response answer(Request request) throws IsnsException;
    }

    private final ServerLink link;
    private final Answerer answerer;
    private final List<Network.Acceptor> sockets = new ArrayList<>();
    private final Set<IsnsConnection> callers = new LinkedHashSet<>();
    private int number;

    CallbackPort(ServerLink link, Answerer answerer) {
        this.link = link;
        this.answerer = answerer;
    }

    /** Takes a free port. All portals register the same one, so it is opened on each local address. */
    void open(Loop loop, Network network, List<InetAddress> localAddresses) throws IOException {
        List<InetAddress> addresses = localAddresses.stream()
                .filter(InetAddress::isAnyLocalAddress)
                .findFirst()
                .map(List::of)
                .orElse(localAddresses);
        sockets.add(network.listen(loop, new InetSocketAddress(addresses.getFirst(), 0), this::accept));
        number = sockets.getFirst().address().getPort();
        for (InetAddress further : addresses.subList(1, addresses.size())) {
            try {
                sockets.add(network.listen(loop, new InetSocketAddress(further, number), this::accept));
            } catch (IOException failure) {
                LOG.info("An iSNS server cannot call back on every portal's address: {}", Text.cause(failure));
            }
        }
    }

    int number() {
        return number;
    }

    void hangUp() {
        List.copyOf(callers).forEach(IsnsConnection::close);
    }

    void close() {
        sockets.forEach(Network.Acceptor::close);
        hangUp();
    }

    @Override
    public Response onRequest(IsnsConnection connection, Request request) throws IsnsException {
        return answerer.answer(request);
    }

    @Override
    public void onClosed(IsnsConnection connection, String cause) {
        callers.remove(connection);
    }

    private void accept(Wire wire) {
        if (link.isServer(wire.remoteAddress().getAddress())
                && wire.peer().mayBeIsnsServer()
                && callers.size() < MAX_CALLERS)
            callers.add(IsnsConnection.start(wire, IsnsConnection.Role.CLIENT, this));
        else wire.reset();
    }
}
