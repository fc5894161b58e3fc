package ifcp.port.fcoe;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import ifcp.core.linux.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;

/** The calls that a port's packet sockets have in common. */
final class PacketCalls {
    static final int SOL_SOCKET = 1;
    static final int SOL_PACKET = 263;
    static final int SO_PRIORITY = 12;
    static final int PACKET_STATISTICS = 6;
    static final short NO_PROTOCOL = 0;
    static final short ALL_PROTOCOLS = 3;

    private static final int AF_PACKET = 17;
    private static final int RAW_NONBLOCKING_CLOSE_ON_EXEC = 3 | 0x800 | 0x80000;

    private PacketCalls() {}

    /** The socket receives nothing until it is bound. */
    static int open(Libc libc) {
        return libc.socket(AF_PACKET, RAW_NONBLOCKING_CLOSE_ON_EXEC, 0);
    }

    static void bind(Libc libc, int fd, int interfaceIndex, short protocol) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment address = arena.allocate(20, 4);
            address.set(JAVA_SHORT, 0, (short) AF_PACKET);
            address.set(JAVA_SHORT.withOrder(ByteOrder.BIG_ENDIAN), 2, protocol);
            address.set(JAVA_INT, 4, interfaceIndex);
            libc.check("bind", libc.bind(fd, address));
        }
    }

    static int setOption(Libc libc, int fd, int level, int option, int value) {
        try (Arena arena = Arena.ofConfined()) {
            return libc.setOption(fd, level, option, arena.allocateFrom(JAVA_INT, value));
        }
    }

    /** Returns what {@link TransmitQueue.Outlet#send} returns. */
    static int send(Libc libc, int fd, long headers, int count) {
        int sent = libc.sendMessages(fd, headers, count);
        if (sent > 0) return sent;
        boolean busy = libc.errno() == Libc.EAGAIN || libc.errno() == Libc.ENOBUFS || libc.errno() == Libc.EINTR;
        return busy ? TransmitQueue.Outlet.BUSY : TransmitQueue.Outlet.REFUSED;
    }
}
