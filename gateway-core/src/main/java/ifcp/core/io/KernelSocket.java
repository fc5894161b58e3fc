package ifcp.core.io;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import ifcp.core.linux.Libc;
import io.netty.channel.Channel;
import io.netty.channel.epoll.EpollSocketChannel;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;

/**
 * Reads what Linux knows of a TCP socket's queues and Netty does not expose. A queue that cannot be read counts as
 * empty.
 */
final class KernelSocket {
    private static final long SIOCOUTQ = 0x5411;
    private static final long SIOCOUTQNSD = 0x894B;
    private static final int SOL_TCP = 6;
    private static final int TCP_INFO = 11;
    // Offsets in struct tcp_info, in words. Before Linux 5.4 the struct lacks the peer's window, which then reads as 0.
    private static final int SEGMENT_SIZE = 4;
    private static final int SEGMENTS_IN_FLIGHT = 6;
    private static final int MILLIS_SINCE_DATA = 13;
    private static final int MILLIS_SINCE_ACK = 14;
    private static final int UNTRANSMITTED = 36;
    private static final int PEERS_WINDOW = 57;
    private static final ThreadLocal<KernelSocket> OF_THREAD = ThreadLocal.withInitial(KernelSocket::new);

    private final Libc libc = new Libc();
    private final MemorySegment answer = Arena.ofAuto().allocate(JAVA_INT);

    private KernelSocket() {}

    static int unacknowledged(Channel socket) {
        return count(socket, SIOCOUTQ);
    }

    static int untransmitted(Channel socket) {
        return count(socket, SIOCOUTQNSD);
    }

    static boolean isPeerFull(Channel socket) {
        if (untransmitted(socket) == 0) return false;
        int[] info = info(socket);
        return info[UNTRANSMITTED] > 0 && info[SEGMENTS_IN_FLIGHT] == 0 && info[PEERS_WINDOW] < info[SEGMENT_SIZE];
    }

    static Duration silence(Channel socket) {
        int[] info = info(socket);
        return Duration.ofMillis(Math.min(
                Integer.toUnsignedLong(info[MILLIS_SINCE_DATA]), Integer.toUnsignedLong(info[MILLIS_SINCE_ACK])));
    }

    private static int count(Channel socket, long request) {
        if (!(socket instanceof EpollSocketChannel tcp) || !tcp.isOpen()) return 0;
        KernelSocket kernel = OF_THREAD.get();
        return kernel.libc.ioctl(tcp.fd().intValue(), request, kernel.answer) < 0 ? 0 : kernel.answer.get(JAVA_INT, 0);
    }

    private static int[] info(Channel socket) {
        return socket instanceof EpollSocketChannel tcp && tcp.isOpen()
                ? OF_THREAD.get().libc.getOption(tcp.fd().intValue(), SOL_TCP, TCP_INFO, PEERS_WINDOW + 1)
                : new int[PEERS_WINDOW + 1];
    }
}
