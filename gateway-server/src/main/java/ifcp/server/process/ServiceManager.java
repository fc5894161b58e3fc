package ifcp.server.process;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.Text;
import ifcp.core.linux.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells systemd the state of the service, by the protocol of sd_notify(3). It does nothing under any other parent. */
final class ServiceManager {
    private static final Logger LOG = LoggerFactory.getLogger(ServiceManager.class);
    private static final short AF_UNIX = 1;
    private static final int DATAGRAMS_CLOSE_ON_EXEC = 2 | 0x80000;

    private ServiceManager() {}

    static void tell(String state) {
        String socket = System.getenv("NOTIFY_SOCKET");
        if (socket == null || socket.isEmpty()) return;
        try {
            send(socket, state);
        } catch (IOException failure) {
            LOG.warn(
                    "systemd was not told {} at {}: {}. Outside systemd, unset NOTIFY_SOCKET",
                    state,
                    socket,
                    Text.cause(failure));
        }
    }

    /** The JDK has no datagram sockets of this family. A leading @ stands for the zero of an abstract name. */
    static void send(String socket, String state) throws IOException {
        byte[] name = socket.replaceFirst("^@", "\0").getBytes(UTF_8);
        byte[] address = ByteBuffer.allocate(Short.BYTES + name.length)
                .order(ByteOrder.nativeOrder())
                .putShort(AF_UNIX)
                .put(name)
                .array();
        Libc libc = new Libc();
        int fd = libc.socket(AF_UNIX, DATAGRAMS_CLOSE_ON_EXEC, 0);
        libc.check("socket", fd);
        try (Arena arena = Arena.ofConfined()) {
            libc.check(
                    "sending",
                    libc.sendTo(
                            fd,
                            arena.allocateFrom(JAVA_BYTE, state.getBytes(UTF_8)),
                            arena.allocateFrom(JAVA_BYTE, address)));
        } finally {
            libc.close(fd);
        }
    }
}
