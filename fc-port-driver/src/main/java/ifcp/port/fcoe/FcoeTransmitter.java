package ifcp.port.fcoe;

import static ifcp.port.fcoe.Fip.descriptor;

import ifcp.core.Crc;
import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.Traffic;
import ifcp.core.Wwn;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Writes the frames that a forwarder sends. */
final class FcoeTransmitter {

    private static final int DEFAULT_FORWARDER_PRIORITY = 128;

    private final Ethernet ethernet;
    private final int vlan;
    private final Wwn name;
    private final EthernetWriter writer;

    FcoeTransmitter(Ethernet ethernet, FcoeSettings settings, Wwn name, Traffic traffic, LongSupplier nanoClock) {

        writer = new EthernetWriter(ethernet, settings, traffic, nanoClock);
        this.ethernet = ethernet;
        vlan = settings.vlan();
        this.name = name;
    }

    void frame(int portId, FcFrame frame) {
        writer.send(Fip.grantedMac(portId), ethernet.mac(), frame);
    }

    void advertise() {
        advertisement(Ethernet.ALL_ENODES, 0, 0);
    }

    /** The advertisement is padded to the device's largest frame size, so that its arrival proves the path's MTU. */
    void advertiseTo(long device, int maxSize) {
        advertisement(device, Fip.SOLICITED, Math.min(maxSize, Ethernet.FULL_PAYLOAD));
    }

    private void advertisement(long to, int solicited, int paddedTo) {
        int flags = Fip.FABRIC_PROVIDED_MAC | Fip.AVAILABLE | Fip.FROM_FORWARDER | solicited;
        fip(to, vlan, Fip.ADVERTISEMENT, flags, paddedTo, out -> {
            descriptor(out, Fip.PRIORITY, 1).writeShort(DEFAULT_FORWARDER_PRIORITY);
            identify(out);
            descriptor(out, Fip.FABRIC, 4).writeShort(0).writeInt(Fip.FC_MAP).writeLong(name.bits());
            descriptor(out, Fip.KEEP_ALIVE_PERIOD, 2).writeShort(0).writeInt((int) Fip.ADVERTISEMENT_PERIOD.toMillis());
        });
    }

    void notifyVlan(long device, int askedOn) {
        fip(device, askedOn, Fip.VLAN_NOTIFICATION, 0, 0, out -> {
            Ethernet.writeMac(descriptor(out, Fip.MAC, 2), ethernet.mac());
            descriptor(out, Fip.VLAN, 1).writeShort(vlan);
        });
    }

    void loginReply(long device, int command, FcFrame reply) {
        boolean grants = command != Els.LOGO && reply.command() == Els.ACC;
        int length = reply.length() - Crc.LENGTH;
        fip(device, vlan, Fip.LINK_REPLY, grants ? Fip.FABRIC_PROVIDED_MAC : 0, 0, out -> {
            descriptor(out, Fip.descriptorFor(command), 1 + length / 4)
                    .writeShort(0)
                    .writeBytes(reply.toBytes(), 0, length);
            if (reply.command() == Els.ACC) {
                Ethernet.writeMac(descriptor(out, Fip.MAC, 2), Fip.grantedMac(reply.destination()));
            }
        });
    }

    void clearAllLinks(long device) {
        fip(device, vlan, Fip.CLEAR_LINKS, 0, 0, this::identify);
    }

    void clearLink(long device, int portId, Wwn portName) {
        fip(device, vlan, Fip.CLEAR_LINKS, 0, 0, out -> {
            identify(out);
            Ethernet.writeMac(descriptor(out, Fip.VX_PORT, 5), Fip.grantedMac(portId))
                    .writeInt(portId)
                    .writeLong(portName.bits());
        });
    }

    private void identify(ByteBuf out) {
        Ethernet.writeMac(descriptor(out, Fip.MAC, 2), ethernet.mac());
        descriptor(out, Fip.NAME, 3).writeShort(0).writeLong(name.bits());
    }

    private void fip(long to, int onVlan, int operation, int flags, int paddedTo, Consumer<ByteBuf> descriptors) {
        writer.sendFip(to, ethernet.mac(), onVlan, operation, flags, paddedTo, descriptors);
    }
}
