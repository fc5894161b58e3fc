package ifcp.time;

import ifcp.core.Text;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.apache.commons.net.ntp.NtpV3Impl;
import org.apache.commons.net.ntp.NtpV3Packet;
import org.apache.commons.net.ntp.TimeStamp;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves a clock to SNTP clients on a free port of loopback, for the demo. */
public final class SntpServer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(SntpServer.class);
    private static final int LOCAL_CLOCK_STRATUM = 10;

    private final DatagramSocket socket;
    private final TimeBase clock;

    private SntpServer(DatagramSocket socket, TimeBase clock) {
        this.socket = socket;
        this.clock = clock;
    }

    public static SntpServer start(TimeBase clock) throws IOException {
        SntpServer server = new SntpServer(new DatagramSocket(0, InetAddress.getLoopbackAddress()), clock);
        Thread.ofPlatform().daemon().name("sntp-server").start(server::serve);
        return server;
    }

    public InetSocketAddress address() {
        return (InetSocketAddress) socket.getLocalSocketAddress();
    }

    private void serve() {
        try {
            while (true) {
                NtpV3Packet request = new NtpV3Impl();
                DatagramPacket received = request.getDatagramPacket();
                socket.receive(received);
                if (request.getMode() != NtpV3Packet.MODE_CLIENT) continue;
                DatagramPacket reply = answer(request).getDatagramPacket();
                reply.setSocketAddress(received.getSocketAddress());
                socket.send(reply);
            }
        } catch (IOException failure) {
            if (!socket.isClosed()) LOG.warn("The time server stopped: {}", Text.cause(failure));
        }
    }

    private NtpV3Packet answer(NtpV3Packet request) {
        TimeStamp now = new TimeStamp(clock.now());
        NtpV3Packet reply = new NtpV3Impl();
        reply.setMode(NtpV3Packet.MODE_SERVER);
        reply.setVersion(request.getVersion());
        reply.setStratum(LOCAL_CLOCK_STRATUM);
        reply.setOriginateTimeStamp(request.getTransmitTimeStamp());
        reply.setReferenceTime(now);
        reply.setReceiveTimeStamp(now);
        reply.setTransmitTime(new TimeStamp(clock.now()));
        return reply;
    }

    @Override
    public void close() {
        socket.close();
    }
}
