package ifcp.security;

import ifcp.core.Text;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Protection;
import ifcp.core.linux.InterfaceState;
import ifcp.core.linux.Libc;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Binds every socket to the interface of an IPsec tunnel, except sockets on loopback. The kernel then lets the socket's
 * packets use no other interface, so they stay protected even if the IKE daemon dies and we do not notice.
 */
public final class Tunnel implements Protection, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Tunnel.class);
    private static final ChannelOption<Integer> BOUND_INTERFACE =
            new IntegerUnixChannelOption("SO_BINDTOIFINDEX", 1, 62);
    private static final int LOOPBACK_INDEX = 1;
    private static final int ABSENT = 0;
    private static final Duration WATCH = Duration.ofMillis(250);

    private final String name;
    private final Libc libc;
    private final Set<Listening> listeners = ConcurrentHashMap.newKeySet();
    private final Set<Channel> connections = ConcurrentHashMap.newKeySet();
    private final ScheduledExecutorService watcher = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().name("tunnel").daemon().factory());
    private volatile int index = ABSENT;
    private volatile Optional<String> problem = Optional.empty();

    public Tunnel(String interfaceName) throws IOException {
        if (!Epoll.isAvailable()) throw new IOException("security.mode: ipsec needs 64-bit Linux");
        name = interfaceName;
        libc = new Libc();
        inspect();
        watcher.scheduleWithFixedDelay(this::inspect, WATCH.toMillis(), WATCH.toMillis(), TimeUnit.MILLISECONDS);
    }

    /** Why no peer can be reached. */
    public Optional<String> problem() {
        return problem;
    }

    /** Also listens on loopback, so that a gateway can reach a server on its own machine. */
    @Override
    public synchronized Network.Acceptor listen(InetSocketAddress address, Binder binder) throws IOException {
        if (address.getAddress().isLoopbackAddress()) return binder.bind(address, boundTo(LOOPBACK_INDEX));
        Network.Acceptor local = binder.bind(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), address.getPort()), boundTo(LOOPBACK_INDEX));
        Listening listening = new Listening(
                new InetSocketAddress(address.getAddress(), local.address().getPort()), binder, local);
        try {
            listening.open();
        } catch (IOException failure) {
            local.close();
            throw failure;
        }
        listeners.add(listening);
        return listening;
    }

    @Override
    public void prepare(Channel socket, InetAddress destination) throws IOException {
        int wanted = destination.isLoopbackAddress() ? LOOPBACK_INDEX : index;
        if (wanted == ABSENT) throw new IOException(problem.orElse("the tunnel is not there"));
        boundTo(wanted).apply(socket);
    }

    @Override
    public void secure(Channel channel, boolean accepted, Promise<PeerIdentity> proven) {
        InetSocketAddress local = (InetSocketAddress) channel.localAddress();
        InetAddress peer = NettyNetwork.remoteAddressOf(channel).getAddress();
        if (peer.isLoopbackAddress() || (local != null && local.getAddress().isLoopbackAddress())) {
            proven.setSuccess(new PeerIdentity.Unproven());
            return;
        }
        connections.add(channel);
        channel.closeFuture().addListener(_ -> connections.remove(channel));
        proven.setSuccess(new PeerIdentity.Tunneled(peer));
    }

    @Override
    public void close() {
        watcher.shutdownNow();
    }

    private static Setup boundTo(int interfaceIndex) {
        return socket -> {
            if (!socket.config().setOption(BOUND_INTERFACE, interfaceIndex))
                throw new IOException("a socket cannot be bound to an interface here");
        };
    }

    /**
     * strongSwan recreates its interface at each start, which makes sockets that are bound to the old interface
     * useless.
     */
    private synchronized void inspect() {
        Optional<InterfaceState> found = InterfaceState.read(libc, name);
        int current = found.filter(InterfaceState::isTunnel)
                .map(InterfaceState::index)
                .orElse(ABSENT);
        Optional<String> trouble = current != ABSENT
                ? Optional.empty()
                : Optional.of(
                        found.isEmpty()
                                ? "the IPsec interface " + name + " is not there. Start strongSwan"
                                : name + " is not a tunnel's interface. Correct security.ipsec.interface");
        if (current != index) {
            index = current;
            listeners.forEach(Listening::closeTunneled);
            connections.forEach(channel -> channel.pipeline()
                    .fireExceptionCaught(new IOException("the IPsec interface " + name + " went away")));
        }
        for (Listening listening : listeners) {
            try {
                listening.open();
            } catch (IOException failure) {
                trouble = Optional.of(Text.cause(failure));
            }
        }
        if (!trouble.equals(problem))
            trouble.ifPresentOrElse(
                    cause -> LOG.warn("No peer can be reached: {}", cause),
                    () -> LOG.info("The IPsec interface {} is there", name));
        problem = trouble;
    }

    private final class Listening implements Network.Acceptor {
        private final InetSocketAddress address;
        private final Binder binder;
        private final Network.Acceptor local;
        private volatile Network.@Nullable Acceptor tunneled;

        Listening(InetSocketAddress address, Binder binder, Network.Acceptor local) {
            this.address = address;
            this.binder = binder;
            this.local = local;
        }

        void open() throws IOException {
            if (tunneled == null && index != ABSENT) tunneled = binder.bind(address, boundTo(index));
        }

        void closeTunneled() {
            Network.Acceptor open = tunneled;
            tunneled = null;
            if (open != null) open.close();
        }

        @Override
        public InetSocketAddress address() {
            return address;
        }

        @Override
        public void close() {
            listeners.remove(this);
            closeTunneled();
            local.close();
        }
    }
}
