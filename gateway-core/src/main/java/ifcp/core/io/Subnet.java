package ifcp.core.io;

import io.netty.util.NetUtil;
import java.math.BigInteger;
import java.net.InetAddress;

/** The addresses that begin with these bits. */
public record Subnet(InetAddress address, int bits) {
    /** Reads an address, with or without a slash and a prefix length. */
    public static Subnet parse(String text) {
        String[] parts = text.split("/", 2);
        InetAddress address = NetUtil.createInetAddressFromIpAddressString(parts[0]);
        int most = address == null ? 0 : 8 * address.getAddress().length;
        int bits = parts.length == 1 ? most : parts[1].matches("\\d{1,3}") ? Integer.parseInt(parts[1]) : -1;
        if (address == null || bits < 0 || bits > most)
            throw new IllegalArgumentException("expected an IP address or a subnet, like 198.51.100.0/24");
        return new Subnet(address, bits);
    }

    public static Subnet of(InetAddress alone) {
        return new Subnet(alone, 8 * alone.getAddress().length);
    }

    public boolean contains(InetAddress other) {
        int length = address.getAddress().length;
        return other.getAddress().length == length
                && new BigInteger(1, address.getAddress())
                                .xor(new BigInteger(1, other.getAddress()))
                                .bitLength()
                        <= 8 * length - bits;
    }

    @Override
    public String toString() {
        return NetUtil.toAddressString(address) + "/" + bits;
    }
}
