package ifcp.port.fcoe;

import static ifcp.port.fcoe.Fip.descriptor;

import ifcp.core.Crc;
import ifcp.core.FcFrame;
import ifcp.core.Traffic;
import ifcp.core.Wwn;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** Writes the frames that an end node sends on one VLAN. */
final class NodeTransmitter {
    private final Ethernet ethernet;
    private final int vlan;
    private final EthernetWriter writer;

    NodeTransmitter(Ethernet ethernet, FcoeSettings settings, Traffic traffic, LongSupplier nanoClock) {
        this.ethernet = ethernet;
        vlan = settings.vlan();
        writer = new EthernetWriter(ethernet, settings, traffic, nanoClock);
    }

    void frame(long forwarder, long grantedMac, FcFrame frame) {
        writer.send(forwarder, grantedMac, frame);
    }

    void askForVlans() {
        writer.sendFip(Ethernet.ALL_FORWARDERS, ethernet.mac(), vlan, Fip.VLAN_REQUEST, 0, 0, this::identify);
    }

    void solicit(long to, Wwn nodeName) {
        fip(to, ethernet.mac(), Fip.SOLICITATION, out -> {
            identify(out);
            descriptor(out, Fip.NAME, 3).writeShort(0).writeLong(nodeName.bits());
            descriptor(out, Fip.MAX_SIZE, 1).writeShort(Ethernet.FULL_PAYLOAD);
        });
    }

    /** FLOGI, FDISC or LOGO. A login has no granted MAC address yet, and gives 0. */
    void linkRequest(long forwarder, FcFrame request, long grantedMac) {
        int length = request.length() - Crc.LENGTH;
        fip(forwarder, ethernet.mac(), Fip.LINK_REQUEST, out -> {
            descriptor(out, Fip.descriptorFor(request.command()), 1 + length / 4)
                    .writeShort(0)
                    .writeBytes(request.toBytes(), 0, length);
            Ethernet.writeMac(descriptor(out, Fip.MAC, 2), grantedMac);
        });
    }

    void keepNodeAlive(long forwarder) {
        fip(forwarder, ethernet.mac(), Fip.KEEP_ALIVE, this::identify);
    }

    void keepPortAlive(long forwarder, FipNotice.VirtualPort port) {
        fip(forwarder, port.mac(), Fip.KEEP_ALIVE, out -> {
            identify(out);
            Ethernet.writeMac(descriptor(out, Fip.VX_PORT, 5), port.mac())
                    .writeInt(port.portId())
                    .writeLong(port.portName().bits());
        });
    }

    private void identify(ByteBuf out) {
        Ethernet.writeMac(descriptor(out, Fip.MAC, 2), ethernet.mac());
    }

    private void fip(long to, long from, int operation, Consumer<ByteBuf> descriptors) {
        writer.sendFip(to, from, vlan, operation, Fip.FABRIC_PROVIDED_MAC, 0, descriptors);
    }
}
