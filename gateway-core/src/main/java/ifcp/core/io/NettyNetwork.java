package ifcp.core.io;

import ifcp.core.Buffers;
import ifcp.core.Text;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The machine's TCP stack. Every loop given to it must be a {@link NettyLoop}. */
public final class NettyNetwork implements Network {
    private static final int MAX_UNSENT_IN_KERNEL = 512 << 10;

    private record Listening(Channel channel, InetSocketAddress address) implements Acceptor {
        @Override
        public void close() {
            channel.close();
        }
    }

    @Override
    public Acceptor listen(Loop loop, InetSocketAddress address, Consumer<Wire> accepted) throws IOException {
        return serve((NettyLoop) loop, address, channel -> {
            NettyWire wire = adopt(channel, (NettyLoop) loop);
            loop.execute(() -> accepted.accept(wire));
        });
    }

    /** Listens for a protocol that brings its own Netty handlers. */
    public static Acceptor serve(NettyLoop loop, InetSocketAddress address, Consumer<Channel> initializer)
            throws IOException {
        try {
            ChannelFuture bound = new ServerBootstrap()
                    .group(loop.eventLoop())
                    .channel(Epoll.isAvailable() ? EpollServerSocketChannel.class : NioServerSocketChannel.class)
                    .option(ChannelOption.SO_REUSEADDR, true)
                    .childHandler(initializing(initializer))
                    .bind(resolve(address))
                    .awaitUninterruptibly();
            if (!bound.isSuccess()) throw new IOException(describe(bound.cause()), bound.cause());
            return new Listening(
                    bound.channel(), (InetSocketAddress) bound.channel().localAddress());
        } catch (IOException failure) {
            throw new IOException("cannot listen on " + Text.of(address) + ": " + Text.cause(failure), failure);
        }
    }

    @Override
    public void connect(
            Loop loop,
            InetAddress from,
            InetSocketAddress to,
            Duration timeout,
            Consumer<Wire> connected,
            Consumer<String> failed) {
        if (to.isUnresolved()) {
            Thread.startVirtualThread(() -> {
                try {
                    InetSocketAddress resolved = resolve(to);
                    loop.execute(() -> connect(loop, from, resolved, timeout, connected, failed));
                } catch (UnknownHostException unknown) {
                    loop.execute(() -> failed.accept(Text.cause(unknown)));
                }
            });
            return;
        }
        Bootstrap tcp = new Bootstrap()
                .channel(Epoll.isAvailable() ? EpollSocketChannel.class : NioSocketChannel.class)
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, (int) timeout.toMillis());
        open(tcp, (NettyLoop) loop, from, to, connected, failed);
    }

    @Override
    public void connectDatagrams(
            Loop loop, InetAddress from, InetSocketAddress to, Consumer<Wire> connected, Consumer<String> failed) {
        Bootstrap udp = new Bootstrap()
                .channel(Epoll.isAvailable() ? EpollDatagramChannel.class : NioDatagramChannel.class)
                .option(ChannelOption.SO_BROADCAST, true);
        open(udp, (NettyLoop) loop, from, to, connected, failed);
    }

    private static void open(
            Bootstrap bootstrap,
            NettyLoop loop,
            InetAddress from,
            InetSocketAddress to,
            Consumer<Wire> connected,
            Consumer<String> failed) {
        ChannelFuture connecting = bootstrap
                .group(loop.eventLoop())
                .handler(initializing(channel -> adopt(channel, loop)))
                .connect(to, canReach(from, to.getAddress()) ? new InetSocketAddress(from, 0) : null);
        connecting.addListener(_ -> {
            NettyWire wire = connecting.channel().pipeline().get(NettyWire.class);
            if (connecting.isSuccess() && wire != null) loop.execute(() -> connected.accept(wire));
            else loop.execute(() -> failed.accept(describe(connecting.cause())));
        });
    }

    /** Looks up a host name, which may take seconds. */
    public static InetSocketAddress resolve(InetSocketAddress address) throws UnknownHostException {
        if (!address.isUnresolved()) return address;
        return new InetSocketAddress(InetAddress.getByName(address.getHostString()), address.getPort());
    }

    private static boolean canReach(InetAddress from, InetAddress to) {
        return !from.isAnyLocalAddress()
                && from instanceof Inet4Address == to instanceof Inet4Address
                && (to.isLoopbackAddress() || !from.isLoopbackAddress());
    }

    /** Netty wraps the system's words in the call's name and the address. */
    static String describe(@Nullable Throwable failure) {
        if (failure == null) return "closed";
        return Text.cause(failure)
                .replaceFirst("^\\w+\\(\\.\\.\\) failed[^:]*: ", "")
                .replaceFirst(": \\S*/\\S+$", "");
    }

    private static NettyWire adopt(Channel channel, NettyLoop loop) {
        if (channel instanceof SocketChannel tcp) tcp.config().setTcpNoDelay(true);
        // The kernel sizes its buffers to the path. This keeps them for what is in flight, and the backlog with us.
        if (channel instanceof EpollSocketChannel tcp) tcp.config().setTcpNotSentLowAt(MAX_UNSENT_IN_KERNEL);
        channel.config()
                .setAutoRead(false)
                .setAllocator(Buffers.POOL)
                .setRecvByteBufAllocator(new AdaptiveRecvByteBufAllocator(4 << 10, 4 << 10, 256 << 10));
        NettyWire wire = new NettyWire(channel, loop);
        channel.pipeline().addLast(wire);
        return wire;
    }

    private static ChannelHandler initializing(Consumer<Channel> initializer) {
        return new ChannelInitializer<Channel>() {
            @Override
            protected void initChannel(Channel channel) {
                initializer.accept(channel);
            }
        };
    }
}
