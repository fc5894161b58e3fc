package ifcp.server.capture;

import ifcp.core.Crc;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;

/** How the frames of a port or a session appear in a capture. */
public sealed interface Envelope {
    int linkType();

    /** What goes before a frame of this length. Call it once for each frame, in order. */
    default byte[] header(boolean sent, int length) {
        return new byte[0];
    }

    /** How many of a frame's last bytes the link type leaves out. */
    default int omittedTail() {
        return 0;
    }

    record Ethernet() implements Envelope {
        @Override
        public int linkType() {
            return Pcapng.ETHERNET;
        }
    }

    record FibreChannel() implements Envelope {
        @Override
        public int linkType() {
            return Pcapng.FIBRE_CHANNEL;
        }

        @Override
        public int omittedTail() {
            return Crc.LENGTH;
        }
    }

    /** Analyzers find iFCP only in TCP, so each frame gets a made-up segment between the two portals. */
    final class Tcp implements Envelope {
        private static final int TCP_LENGTH = 20;
        private static final int PROTOCOL_TCP = 6;
        private static final int HOPS = 64;
        private static final int LENGTH_PUSH_ACK_AND_WINDOW = 0x5018_FFFF;

        private final InetSocketAddress local;
        private final InetSocketAddress remote;
        private int bytesSent;
        private int bytesReceived;

        public Tcp(InetSocketAddress local, InetSocketAddress remote) {
            this.local = local;
            this.remote = remote;
        }

        @Override
        public int linkType() {
            return Pcapng.RAW_IP;
        }

        @Override
        public byte[] header(boolean sent, int length) {
            InetSocketAddress from = sent ? local : remote;
            InetSocketAddress to = sent ? remote : local;
            ByteBuffer header = ipHeader(
                            from.getAddress().getAddress(), to.getAddress().getAddress(), TCP_LENGTH + length)
                    .putInt(from.getPort() << 16 | to.getPort())
                    .putInt(sent ? bytesSent : bytesReceived)
                    .putInt(sent ? bytesReceived : bytesSent)
                    .putInt(LENGTH_PUSH_ACK_AND_WINDOW);
            if (sent) bytesSent += length;
            else bytesReceived += length;
            return header.array();
        }

        private static ByteBuffer ipHeader(byte[] from, byte[] to, int payload) {
            if (from.length == 4 && to.length == 4) {
                return ByteBuffer.allocate(20 + TCP_LENGTH)
                        .putInt(0x4500_0000 | (20 + payload))
                        .putInt(0)
                        .putInt(HOPS << 24 | PROTOCOL_TCP << 16)
                        .put(from)
                        .put(to);
            }
            ByteBuffer header = ByteBuffer.allocate(40 + TCP_LENGTH)
                    .putInt(0x6000_0000)
                    .putInt(payload << 16 | PROTOCOL_TCP << 8 | HOPS);
            return header.put(24 - from.length, from).put(40 - to.length, to).position(40);
        }
    }
}
