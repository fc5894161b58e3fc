package ifcp.testing.fabric;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import java.net.InetSocketAddress;

/** The iSNS registration of another make's gateway, played by the test. It shares no code with the product's codecs. */
public class ForeignEntity {
    public final InetSocketAddress portal;
    private final VirtualFabric fabric;
    private final RawPeer isns;
    private final String entity;
    private final String self;

    public ForeignEntity(VirtualFabric fabric, String host) {
        this.fabric = fabric;
        portal = VirtualNetwork.address(host, 3420);
        byte[] address = portal.getAddress().getAddress();
        entity = " 00000001 00000004 70%02x0000 ".formatted(0x40 + address[address.length - 1]);
        self = " 00000040 00000008 10000000000000%02x ".formatted(address[address.length - 1]);
        isns = RawPeer.connect(fabric.time, fabric.network, host, VirtualFabric.ISNS);
        String mapped = (address.length == 4 ? "00*10 ffff" : "") + hex(address);
        register("00000010 00000010 " + mapped + " 00000011 00000004 00000d5c" + self + "00000042 00000004 0000ff12");
    }

    public void addPort(String name, String portId) {
        register("00000040 00000008" + Frames.name(name) + "00000041 00000004 00" + portId
                + "00000042 00000004 00000001");
    }

    public void removePort(String name) {
        deregister("00000040 00000008" + Frames.name(name));
    }

    public final void register(String attributes) {
        tellIsns("0001", self + entity + "00*8" + entity + attributes);
    }

    public void deregister(String key) {
        tellIsns("0004", self + "00*8 " + key);
    }

    /** Takes the key, the delimiter and the wanted tags, and returns the whole response. */
    public String query(String attributes) {
        return tellIsns("0002", self + attributes);
    }

    private String tellIsns(String function, String payload) {
        isns.send("0001 %s %04x 8c00 0001 0000 %s".formatted(function, bytes(payload).length, payload));
        fabric.time.settle();
        String response = isns.take();
        assertThat(response.substring(24, 32)).as("iSNS status").isEqualTo("00000000");
        return response;
    }
}
