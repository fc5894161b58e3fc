package ifcp.core.io;

import ifcp.core.Text;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.socket.DatagramChannel;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.function.BiConsumer;

/** A UDP socket that only receives. Several processes may listen for the same broadcasts or multicasts. */
record DatagramListener(Channel channel, InetSocketAddress address) implements Network.Acceptor {
    static DatagramListener open(
            NettyLoop loop, InetSocketAddress address, BiConsumer<InetSocketAddress, byte[]> received)
            throws IOException {
        SocketProtocolFamily family =
                address.getAddress() instanceof Inet4Address ? SocketProtocolFamily.INET : SocketProtocolFamily.INET6;
        DatagramChannel socket =
                Epoll.isAvailable() ? new EpollDatagramChannel(family) : new NioDatagramChannel(family);
        ChannelFuture bound = new Bootstrap()
                .group(loop.eventLoop())
                .channelFactory((ChannelFactory<Channel>) () -> socket)
                .option(ChannelOption.SO_REUSEADDR, true)
                .handler(new SimpleChannelInboundHandler<DatagramPacket>() {
                    @Override
                    protected void channelRead0(ChannelHandlerContext context, DatagramPacket datagram) {
                        received.accept(datagram.sender(), ByteBufUtil.getBytes(datagram.content()));
                    }
                })
                .bind(address)
                .awaitUninterruptibly();
        try {
            if (!bound.isSuccess()) throw new IOException(NettyNetwork.describe(bound.cause()), bound.cause());
            if (address.getAddress().isMulticastAddress()) join(socket, address);
        } catch (IOException failure) {
            socket.close();
            throw new IOException("cannot listen on UDP " + Text.of(address) + ": " + Text.cause(failure), failure);
        }
        return new DatagramListener(socket, socket.localAddress());
    }

    /** Joins on every interface that can, since the sender may be behind any of them. */
    private static void join(DatagramChannel socket, InetSocketAddress group) throws IOException {
        boolean joined = false;
        for (NetworkInterface card : NetworkInterface.networkInterfaces().toList()) {
            // Netty throws for an interface that has no address of the group's family. Called from outside the loop, it
            // would then never complete its future.
            Future<ChannelFuture> attempt = socket.eventLoop()
                    .submit(() -> socket.joinGroup(group, card))
                    .awaitUninterruptibly();
            joined |= attempt.isSuccess()
                    && attempt.getNow().awaitUninterruptibly().isSuccess();
        }
        if (!joined) throw new IOException("no network interface can join the group");
    }

    @Override
    public void close() {
        channel.close();
    }
}
