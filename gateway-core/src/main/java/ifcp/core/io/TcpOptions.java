package ifcp.core.io;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelOption;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.channel.unix.RawUnixChannelOption;
import io.netty.channel.unix.UnixChannel;
import java.net.Inet4Address;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Options that can be set on an established connection. An empty option is left unchanged.
 *
 * @param deadAfter how long the peer may be silent, even to keep-alive probes, before the connection fails
 */
public record TcpOptions(OptionalInt dscp, Optional<String> congestionControl, Optional<Duration> deadAfter) {
    private static final Logger LOG = LoggerFactory.getLogger(TcpOptions.class);
    private static final int NAME_LENGTH = 16;
    private static final ChannelOption<ByteBuffer> CONGESTION =
            new RawUnixChannelOption("TCP_CONGESTION", 6, 13, NAME_LENGTH);
    private static final ChannelOption<Integer> IPV4_TOS = new IntegerUnixChannelOption("IPV4_TOS", 0, 1);
    private static final int PROBES = 3;

    /** If the kernel refuses an option, the others are still set. */
    void applyTo(Channel socket) {
        // Netty would first set IPv6's traffic class, which a multipath socket refuses.
        boolean ipv4 = socket instanceof UnixChannel
                && NettyNetwork.remoteAddressOf(socket).getAddress() instanceof Inet4Address;
        dscp.ifPresent(code -> set(socket, ipv4 ? IPV4_TOS : ChannelOption.IP_TOS, code << 2, "the DSCP"));
        congestionControl.ifPresent(name -> set(
                socket,
                CONGESTION,
                ByteBuffer.allocateDirect(NAME_LENGTH).put(0, name.getBytes(US_ASCII)),
                "congestion control " + name + ", which must be in net.ipv4.tcp_allowed_congestion_control,"));
        deadAfter.ifPresent(silence -> {
            int step = (int) silence.toSeconds() / (PROBES + 1);
            String what = "keep-alive";
            set(socket, ChannelOption.SO_KEEPALIVE, true, what);
            set(socket, EpollChannelOption.TCP_KEEPIDLE, step, what);
            set(socket, EpollChannelOption.TCP_KEEPINTVL, step, what);
            set(socket, EpollChannelOption.TCP_KEEPCNT, PROBES, what);
            set(socket, EpollChannelOption.TCP_USER_TIMEOUT, (int) silence.toMillis(), what);
        });
    }

    private static <T> void set(Channel socket, ChannelOption<T> option, T value, String what) {
        try {
            if (!socket.config().setOption(option, value))
                LOG.warn("A connection goes without {} on this system", what);
        } catch (ChannelException refused) {
            LOG.warn(
                    "A connection goes without {} since the kernel refuses it: {}",
                    what,
                    NettyNetwork.describe(refused.getCause()));
        }
    }
}
