package ifcp.port.dcb;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import ifcp.core.linux.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** One request to the kernel over a routing netlink socket. It needs no capability. */
final class Netlink {
    private static final short AF_NETLINK = 16;
    private static final int RAW_CLOSE_ON_EXEC = 3 | 0x80000;
    private static final int NETLINK_ROUTE = 0;
    private static final int ADDRESS_LENGTH = 12;
    /** The kernel builds an answer about DCB in at most 8 KiB. */
    private static final int LONGEST_ANSWER = 16 << 10;

    private Netlink() {}

    /** Sending blocks while another program configures any interface. The answer is queued when it returns. */
    static byte[] exchange(byte[] request) throws IOException {
        Libc libc = new Libc();
        int fd = libc.socket(AF_NETLINK, RAW_CLOSE_ON_EXEC, NETLINK_ROUTE);
        libc.check("netlink socket", fd);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment kernel = arena.allocate(ADDRESS_LENGTH, 4);
            kernel.set(JAVA_SHORT, 0, AF_NETLINK);
            libc.check("netlink request", libc.sendTo(fd, arena.allocateFrom(JAVA_BYTE, request), kernel));
            MemorySegment answer = arena.allocate(LONGEST_ANSWER, 4);
            int length = libc.receive(fd, answer);
            libc.check("netlink answer", length);
            return answer.asSlice(0, length).toArray(JAVA_BYTE);
        } finally {
            libc.close(fd);
        }
    }
}
