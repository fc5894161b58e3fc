package ifcp.time;

import ifcp.core.Text;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.ProtocolFamily;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.channels.DatagramChannel;
import java.time.Instant;
import java.util.function.LongSupplier;
import org.apache.commons.net.ntp.NtpV3Impl;
import org.apache.commons.net.ntp.NtpV3Packet;
import org.apache.commons.net.ntp.TimeStamp;
import org.jspecify.annotations.Nullable;

/** Sends one SNTP request to a multicast group, and takes the first valid reply. It blocks. */
final class AnycastQuery {
    private static final int PACKET_LENGTH = 48;

    private AnycastQuery() {}

    static SntpAnswer ask(InetSocketAddress group, Anycast settings, LongSupplier nanoClock) {
        ProtocolFamily family =
                group.getAddress() instanceof Inet4Address ? StandardProtocolFamily.INET : StandardProtocolFamily.INET6;
        try (DatagramChannel channel = DatagramChannel.open(family)) {
            channel.setOption(StandardSocketOptions.IP_MULTICAST_TTL, settings.ttl());
            if (settings.interfaceName().isPresent())
                channel.setOption(
                        StandardSocketOptions.IP_MULTICAST_IF,
                        interfaceNamed(settings.interfaceName().get()));
            return exchange(channel.socket(), group, settings, nanoClock);
        } catch (IOException failure) {
            return new SntpAnswer.Failure(Text.cause(failure)
                    + ". Name an interface that has an address in time.anycast.interface. `ip address` lists them");
        }
    }

    private static NetworkInterface interfaceNamed(String name) throws IOException {
        NetworkInterface found = NetworkInterface.getByName(name);
        if (found == null) throw new IOException("there is no interface " + name + " with an address");
        return found;
    }

    private static SntpAnswer exchange(
            DatagramSocket socket, InetSocketAddress group, Anycast settings, LongSupplier nanoClock)
            throws IOException {
        NtpV3Packet request = new NtpV3Impl();
        request.setMode(NtpV3Packet.MODE_CLIENT);
        request.setVersion(NtpV3Packet.VERSION_4);
        request.setTransmitTime(new TimeStamp(NtpTime.of(Instant.now())));
        DatagramPacket outgoing = request.getDatagramPacket();
        outgoing.setSocketAddress(group);
        long deadline = System.nanoTime() + SntpQuery.TIMEOUT.toNanos();
        long sentNanos = nanoClock.getAsLong();
        socket.send(outgoing);

        String cause =
                "no server of the group answers. Check that one has joined it, and time.anycast.ttl and time.anycast.interface";
        NtpV3Packet reply = new NtpV3Impl();
        while (receive(socket, reply.getDatagramPacket(), deadline) instanceof InetSocketAddress server) {
            long receivedNanos = nanoClock.getAsLong();
            if (!reply.getOriginateTimeStamp().equals(request.getTransmitTimeStamp())) continue;
            SntpAnswer answer = settings.admits(server.getAddress())
                    ? SntpQuery.judge(reply, sentNanos, receivedNanos)
                    : new SntpAnswer.Failure("it is not in time.anycast.from");
            if (answer instanceof SntpAnswer.Time time) return new SntpAnswer.Found(server, time);
            if (answer instanceof SntpAnswer.NoTime refused)
                cause = Text.of(server) + " answers, but " + refused.cause();
        }
        return new SntpAnswer.Failure(cause);
    }

    /** Returns the sender of the next whole packet, or null at the deadline. */
    private static @Nullable SocketAddress receive(DatagramSocket socket, DatagramPacket packet, long deadline)
            throws IOException {
        try {
            for (long left; (left = deadline - System.nanoTime()) > 0; ) {
                socket.setSoTimeout((int) Math.ceilDiv(left, 1_000_000));
                packet.setLength(PACKET_LENGTH);
                socket.receive(packet);
                if (packet.getLength() == PACKET_LENGTH) return packet.getSocketAddress();
            }
            return null;
        } catch (SocketTimeoutException _) {
            return null;
        }
    }
}
