package ifcp.isns;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A TCP address at which a gateway takes sessions for any of its ports (RFC 4171 section 4.2.2).
 *
 * @param security the portal's security bitmap (RFC 4171 section 6.3.9), or zero
 */
public record Portal(InetSocketAddress address, int security) {
    /** Further portals of one gateway are ignored. */
    public static final int MAX_PER_GATEWAY = 16;

    private static final int IFCP_PORT = 3420;
    private static final int PACKED_LENGTH = 24;
    private static final int ADDRESS_LENGTH = 16;

    /** Whether the portal wants IPsec. Empty if the portal does not say. */
    public Optional<Boolean> wantsIpsec() {
        return Optional.of((security & PortRecord.SECURITY_IPSEC) != 0)
                .filter(_ -> (security & PortRecord.SECURITY_VALID) != 0);
    }

    static Portal of(Attribute address, int port, int security) {
        return new Portal(
                new InetSocketAddress(address.address(), (port & 0xFFFF) == 0 ? IFCP_PORT : port & 0xFFFF), security);
    }

    static Attribute pack(List<Portal> portals) {
        ByteBuffer packed = ByteBuffer.allocate(PACKED_LENGTH * portals.size());
        for (Portal portal : portals) {
            packed.put(Attribute.of(Tag.PORTAL_ADDRESS, portal.address.getAddress())
                            .bytes())
                    .putInt(portal.address.getPort())
                    .putInt(portal.security);
        }
        return Attribute.of(Tag.ALL_PORTALS, packed.array());
    }

    static List<Portal> unpack(Attribute all) {
        List<Portal> portals = new ArrayList<>();
        for (ByteBuffer packed = ByteBuffer.wrap(all.bytes()); packed.hasRemaining(); ) {
            byte[] address = new byte[ADDRESS_LENGTH];
            packed.get(address);
            portals.add(of(Attribute.of(Tag.PORTAL_ADDRESS, address), packed.getInt(), packed.getInt()));
        }
        return List.copyOf(portals);
    }
}
