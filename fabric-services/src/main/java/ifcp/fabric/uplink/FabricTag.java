package ifcp.fabric.uplink;

import ifcp.core.Wwn;
import ifcp.isns.PortRecord;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import java.nio.ByteBuffer;
import java.util.Optional;

/** Says in iSNS which switch fabric an exported port comes from, so that no gateway presents it to the same fabric. */
final class FabricTag {
    /** The role 1 is that of the global broadcast server. */
    private static final int EXPORTED = 2;

    private FabricTag() {}

    static Attribute of(Wwn fabricName) {
        return Attribute.of(
                Tag.VENDOR_PORT_ROLE,
                ByteBuffer.allocate(12)
                        .putInt(Attribute.OUR_OUI << 8 | EXPORTED)
                        .putLong(fabricName.bits())
                        .array());
    }

    static boolean isOn(PortRecord port, Wwn fabricName) {
        return port.get(Tag.VENDOR_PORT_ROLE).equals(Optional.of(of(fabricName)));
    }
}
