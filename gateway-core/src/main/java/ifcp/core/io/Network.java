package ifcp.core.io;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.function.Consumer;

/** Opens TCP connections. */
public interface Network {
    /** A listening socket. */
    interface Acceptor extends AutoCloseable {
        InetSocketAddress address();

        @Override
        void close();
    }

    /** Accepts connections on the loop. It waits for the socket, so call it from outside the loops. */
    Acceptor listen(Loop loop, InetSocketAddress address, Consumer<Wire> accepted) throws IOException;

    /**
     * Calls one of the two consumers, later, on the loop. A host name is resolved away from the loop.
     *
     * @param from the address to connect from; the wildcard leaves it to the routing table
     */
    void connect(
            Loop loop,
            InetAddress from,
            InetSocketAddress to,
            Duration timeout,
            Consumer<Wire> connected,
            Consumer<String> failed);

    /** Like {@link #connect}, but over UDP and to a resolved address. Each write is one datagram. */
    void connectDatagrams(
            Loop loop, InetAddress from, InetSocketAddress to, Consumer<Wire> connected, Consumer<String> failed);

    /** Whether {@link #connect} failed with this cause because nothing listens at the address. */
    static boolean isRefusal(String cause) {
        return cause.contains("Connection refused");
    }

    /** The same network with Multipath TCP, where the system has that. */
    default Network multipath() {
        return this;
    }
}
