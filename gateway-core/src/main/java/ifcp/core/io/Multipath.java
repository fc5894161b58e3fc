package ifcp.core.io;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import ifcp.core.linux.Libc;
import io.netty.channel.Channel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.UnixChannel;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.util.Optional;

/** Linux's Multipath TCP under Netty's sockets. With a peer that lacks it, the kernel speaks plain TCP. */
public final class Multipath {
    private static final int PROTOCOL = 262;
    private static final int AF_INET = 2;
    private static final int AF_INET6 = 10;
    private static final int CLOSE_ON_EXEC = 0x80000;
    private static final int STREAM_NONBLOCKING = 1 | 0x800 | CLOSE_ON_EXEC;
    private static final int SOL_SOCKET = 1;
    private static final int SO_DOMAIN = 39;
    private static final int SOL_IPV6 = 41;
    private static final int IPV6_V6ONLY = 26;

    private Multipath() {}

    /** Why this machine cannot use Multipath TCP, if it cannot. */
    public static Optional<String> problem() {
        if (!Epoll.isAvailable()) return Optional.of("it needs 64-bit Linux");
        Libc libc = new Libc();
        int socket = libc.socket(AF_INET, STREAM_NONBLOCKING, PROTOCOL);
        if (socket < 0) return Optional.of("the kernel lacks it, or net.mptcp.enabled is 0");
        libc.close(socket);
        return Optional.empty();
    }

    /**
     * Replaces the TCP socket behind a new channel's descriptor with a multipath socket, if the kernel grants one. We
     * cannot make the channel from our own descriptor, because Netty would assume that it is connected.
     */
    static void substitute(Channel channel) throws IOException {
        if (!(channel instanceof UnixChannel unix)) return;
        Libc libc = new Libc();
        int descriptor = unix.fd().intValue();
        int family = libc.getOption(descriptor, SOL_SOCKET, SO_DOMAIN, 1)[0];
        int socket = libc.socket(family, STREAM_NONBLOCKING, PROTOCOL);
        if (socket < 0) return;
        try (Arena arena = Arena.ofConfined()) {
            if (family == AF_INET6) libc.setOption(socket, SOL_IPV6, IPV6_V6ONLY, arena.allocateFrom(JAVA_INT, 0));
            libc.check("dup3", libc.duplicate(socket, descriptor, CLOSE_ON_EXEC));
        } finally {
            libc.close(socket);
        }
    }
}
