package ifcp.isns;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.FcTimeouts;
import ifcp.core.Text;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The time settings that the iSNS server holds for all gateways. RFC 4171 has no attributes for them, so they are
 * vendor-specific attributes of the server, and each value starts with our OUI.
 */
public record FabricTime(Optional<Duration> ipTov, List<InetSocketAddress> servers) {
    public static final FabricTime UNSET = new FabricTime(Optional.empty(), List.of());
    public static final Duration MIN_IP_TOV = Duration.ofMillis(500);
    public static final int MAX_SERVERS = 16;

    private static final int LEAD = Attribute.OUR_OUI << 8;

    public FabricTime {
        servers = List.copyOf(servers);
    }

    /** Skips attributes that have another vendor's OUI or an invalid value. */
    public static FabricTime of(List<Attribute> attributes) {
        return new FabricTime(
                values(attributes, Tag.VENDOR_IP_TOV)
                        .map(value -> Duration.ofMillis(value.getInt()))
                        .filter(limit -> limit.compareTo(MIN_IP_TOV) >= 0 && limit.compareTo(FcTimeouts.R_A_TOV) <= 0)
                        .findFirst(),
                values(attributes, Tag.VENDOR_TIME_SERVER)
                        .map(FabricTime::server)
                        .limit(MAX_SERVERS)
                        .toList());
    }

    /** IP_TOV is a word of milliseconds. A server is a word with its port, and then its address or name as text. */
    public List<Attribute> toAttributes() {
        List<Attribute> attributes = new ArrayList<>();
        ipTov.ifPresent(limit -> attributes.add(attribute(Tag.VENDOR_IP_TOV, (int) limit.toMillis(), "")));
        servers.forEach(
                server -> attributes.add(attribute(Tag.VENDOR_TIME_SERVER, server.getPort(), server.getHostString())));
        return attributes;
    }

    private static Attribute attribute(Tag tag, int word, String text) {
        byte[] encoded = text.getBytes(UTF_8);
        return Attribute.of(
                tag,
                ByteBuffer.allocate((8 + encoded.length + 3) & ~3)
                        .putInt(LEAD)
                        .putInt(word)
                        .put(encoded)
                        .array());
    }

    private static Stream<ByteBuffer> values(List<Attribute> attributes, Tag tag) {
        return attributes.stream()
                .filter(attribute -> attribute.is(tag))
                .map(attribute -> ByteBuffer.wrap(attribute.bytes()))
                .filter(value -> value.remaining() >= 8 && value.getInt() == LEAD);
    }

    private static InetSocketAddress server(ByteBuffer value) {
        int port = value.getInt() & 0xFFFF;
        String host = Text.printable(UTF_8.decode(value).toString().replace("\0", ""));
        InetAddress literal = NetUtil.createInetAddressFromIpAddressString(host);
        return literal != null ? new InetSocketAddress(literal, port) : InetSocketAddress.createUnresolved(host, port);
    }
}
