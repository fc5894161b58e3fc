package ifcp.core.io;

import io.netty.channel.Channel;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/** What a {@link NettyNetwork} does to its sockets so that only proven peers see and send their bytes. */
public interface Protection {
    static Protection none() {
        return new Protection() {};
    }

    /** Sets options on a socket that is not yet bound. */
    @FunctionalInterface
    interface Setup {
        Setup NONE = _ -> {};

        void apply(Channel socket) throws IOException;

        default Setup andThen(Setup next) {
            return socket -> {
                apply(socket);
                next.apply(socket);
            };
        }
    }

    /** Opens one listening socket, and waits until it is bound. */
    @FunctionalInterface
    interface Binder {
        Network.Acceptor bind(InetSocketAddress address, Setup setup) throws IOException;
    }

    default Network.Acceptor listen(InetSocketAddress address, Binder binder) throws IOException {
        return binder.bind(address, Setup.NONE);
    }

    default void prepare(Channel socket, InetAddress destination) throws IOException {}

    /**
     * Called for a new connection, on its loop. The connection is handed to its user only once the promise has
     * succeeded.
     */
    default void secure(Channel channel, boolean accepted, Promise<PeerIdentity> proven) {
        proven.setSuccess(new PeerIdentity.Unproven());
    }
}
