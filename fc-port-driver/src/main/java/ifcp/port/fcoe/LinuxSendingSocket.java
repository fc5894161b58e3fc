package ifcp.port.fcoe;

import static ifcp.port.fcoe.PacketCalls.SOL_PACKET;
import static ifcp.port.fcoe.PacketCalls.SOL_SOCKET;

import ifcp.core.linux.Libc;
import java.io.IOException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A packet socket that only sends. It is not in epoll, which spares the kernel a wake-up check for each frame that it
 * frees.
 */
final class LinuxSendingSocket implements SendingSocket {
    /** The value for the socket option. The kernel doubles it. */
    private static final int WANTED_BUFFER = 4 << 20;

    private static final Logger LOG = LoggerFactory.getLogger(LinuxSendingSocket.class);
    private static final int SO_SNDBUF = 7;
    private static final int SO_RCVBUF = 8;
    private static final int SO_SNDBUFFORCE = 32;

    private final Libc libc;
    private final int fd;
    private final FcoeSettings settings;
    private final ProcessorHold hold;
    private final int bufferOption;
    private final int largestBuffer;
    private int vlan;
    private int interfaceIndex;
    private int countingFd = -1;

    LinuxSendingSocket(Libc libc, int fd, FcoeSettings settings) throws IOException {
        this.libc = libc;
        this.fd = fd;
        this.settings = settings;
        vlan = settings.vlan();
        hold = new ProcessorHold(libc);
        // Only with CAP_NET_ADMIN may the buffer exceed net.core.wmem_max.
        bufferOption = set(SO_SNDBUFFORCE, WANTED_BUFFER) == 0 ? SO_SNDBUFFORCE : SO_SNDBUF;
        libc.check("send buffer", set(bufferOption, WANTED_BUFFER));
        largestBuffer = libc.getOption(fd, SOL_SOCKET, SO_SNDBUF, 1)[0];
        if (isBufferClamped()) {
            LOG.warn(
                    "Port {} gets a send buffer of only {} KiB, which can slow a fast link."
                            + " Run: sysctl -w net.core.wmem_max={}",
                    settings.portName(),
                    largestBuffer / 2 / 1024,
                    WANTED_BUFFER);
        }
        // The kernel chooses a card's traffic class by the socket's priority, and not by the VLAN tag.
        if (set(PacketCalls.SO_PRIORITY, settings.priority()) < 0) {
            LOG.warn(
                    "Port {} cannot queue its frames with priority {}. Before Linux 5.17 that needs CAP_NET_ADMIN",
                    settings.portName(),
                    settings.priority());
        }
    }

    private int set(int option, int value) {
        return PacketCalls.setOption(libc, fd, SOL_SOCKET, option, value);
    }

    void useVlan(int changed) {
        vlan = changed;
    }

    int largestBuffer() {
        return largestBuffer;
    }

    boolean isBufferClamped() {
        return largestBuffer < 2 * WANTED_BUFFER;
    }

    void bind(int index) throws IOException {
        PacketCalls.bind(libc, fd, index, PacketCalls.NO_PROTOCOL);
        interfaceIndex = index;
    }

    void close() {
        libc.close(fd);
    }

    @Override
    public int send(long headers, int count) {
        return PacketCalls.send(libc, fd, headers, count);
    }

    @Override
    public int backlog() {
        return libc.unsentBytes(fd);
    }

    @Override
    public void limitBacklog(int bytes) {
        set(bufferOption, bytes / 2);
    }

    @Override
    public int holdProcessor() {
        return hold.take();
    }

    @Override
    public void releaseProcessor() {
        hold.release();
    }

    /**
     * Opens a packet socket that only counts, and is never read. The kernel shows it each frame that leaves the queue
     * discipline.
     */
    @Override
    public boolean startCounting() {
        countingFd = PacketCalls.open(libc);
        try {
            libc.check("packet socket", countingFd);
            libc.check("receive buffer", PacketCalls.setOption(libc, countingFd, SOL_SOCKET, SO_RCVBUF, 0));
            SocketFilter.sentOn(vlan).attach(libc, countingFd);
            PacketCalls.bind(libc, countingFd, interfaceIndex, PacketCalls.ALL_PROTOCOLS);
            return true;
        } catch (IOException failure) {
            LOG.warn(
                    "Port {} cannot count what its queue discipline drops: {}",
                    settings.portName(),
                    failure.getMessage());
            stopCounting();
            return false;
        }
    }

    @Override
    public long takeCount() {
        return Integer.toUnsignedLong(libc.getOption(countingFd, SOL_PACKET, PacketCalls.PACKET_STATISTICS, 2)[0]);
    }

    @Override
    public void stopCounting() {
        int closing = countingFd;
        countingFd = -1;
        // Closing a packet socket blocks for milliseconds.
        if (closing >= 0) Thread.startVirtualThread(() -> new Libc().close(closing));
    }
}
