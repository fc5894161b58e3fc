package ifcp.isns.codec;

import io.netty.buffer.Unpooled;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * What a server's heartbeat says (RFC 4171 section 5.6.5.14).
 *
 * @param servers the active server, and then its backups
 */
public record Announcement(List<InetSocketAddress> servers, Duration interval) {
    private static final int ADDRESS_LENGTH = 16;
    private static final int SERVER_LENGTH = ADDRESS_LENGTH + 4;
    private static final int FIXED_LENGTH = SERVER_LENGTH + 12;

    /** Empty unless the datagram is a whole heartbeat. */
    public static Optional<Announcement> read(byte[] datagram) {
        try {
            PduStream.Message message = new PduStream(datagram.length).read(Unpooled.wrappedBuffer(datagram));
            if (message == null
                    || message.version() != PduStream.VERSION
                    || message.function() != IsnsConnection.HEARTBEAT
                    || message.payload().remaining() < FIXED_LENGTH) return Optional.empty();
            ByteBuffer payload = message.payload();
            List<InetSocketAddress> servers = new ArrayList<>(List.of(server(payload, 0)));
            int backups = payload.getChar(FIXED_LENGTH - 2);
            if (payload.remaining() < FIXED_LENGTH + backups * SERVER_LENGTH) return Optional.empty();
            for (int i = 0; i < backups; i++) servers.add(server(payload, FIXED_LENGTH + i * SERVER_LENGTH));
            return Optional.of(new Announcement(
                    List.copyOf(servers), Duration.ofSeconds(Integer.toUnsignedLong(payload.getInt(SERVER_LENGTH)))));
        } catch (IsnsException | UnknownHostException _) {
            return Optional.empty();
        }
    }

    private static InetSocketAddress server(ByteBuffer payload, int at) throws UnknownHostException {
        byte[] address = new byte[ADDRESS_LENGTH];
        payload.get(at, address);
        return new InetSocketAddress(InetAddress.getByAddress(address), payload.getChar(at + ADDRESS_LENGTH));
    }
}
