package ifcp.port.fcoe;

import ifcp.core.DiscardReason;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.Wwn;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** A FIP frame from a device, checked whole before anything acts on it. */
sealed interface FipRequest {
    record Solicitation(long mac, int maxSize) implements FipRequest {}

    record VlanRequest(long mac) implements FipRequest {}

    /** FLOGI or FDISC. */
    record Login(FcFrame frame, boolean takesGrantedMac) implements FipRequest {}

    record Logout(FcFrame frame) implements FipRequest {}

    record NodeKeepAlive(long mac) implements FipRequest {}

    record PortKeepAlive(long nodeMac, int portId, Wwn portName) implements FipRequest {}

    record Unusable(DiscardReason reason) implements FipRequest {}

    /** Reads what follows the Ethernet header. */
    static FipRequest parse(ByteBuf packet) {
        FipRequest malformed = new Unusable(DiscardReason.BAD_FIP);
        if (!Fip.isWhole(packet)) return malformed;
        int operation = Fip.operationOf(packet);
        int flags = Fip.flagsOf(packet);
        boolean served = Set.of(Fip.SOLICITATION, Fip.VLAN_REQUEST, Fip.LINK_REQUEST, Fip.KEEP_ALIVE)
                .contains(operation);
        if (!served || (flags & Fip.FROM_FORWARDER) != 0) return new Unusable(DiscardReason.UNSERVED_FIP);

        List<ByteBuf> listed = Fip.descriptorsOf(packet).orElse(null);
        if (listed == null) return malformed;
        Map<Integer, ByteBuf> descriptors = new HashMap<>();
        for (ByteBuf descriptor : listed) {
            int type = descriptor.getByte(0);
            if (!fits(type, descriptor.readableBytes()) || descriptors.put(type, descriptor) != null) return malformed;
        }
        return (operation == Fip.LINK_REQUEST ? linkRequest(descriptors, flags) : nodeRequest(operation, descriptors))
                .orElse(malformed);
    }

    private static boolean fits(int type, int length) {
        return switch (type) {
            case Fip.MAX_SIZE -> length == 4;
            case Fip.MAC -> length == 8;
            case Fip.NAME -> length == 12;
            case Fip.VX_PORT -> length == 20;
            case Fip.FLOGI, Fip.FDISC, Fip.LOGO -> length >= 4 + FcHeader.LENGTH + 4;
            default -> false;
        };
    }

    private static Optional<FipRequest> nodeRequest(int operation, Map<Integer, ByteBuf> descriptors) {
        ByteBuf address = descriptors.get(Fip.MAC);
        if (address == null) return Optional.empty();
        long mac = Ethernet.readMac(address, 2);
        if (operation == Fip.VLAN_REQUEST) return Optional.of(new VlanRequest(mac));
        if (operation == Fip.SOLICITATION) {
            return Optional.ofNullable(descriptors.get(Fip.MAX_SIZE))
                    .map(size -> new Solicitation(mac, size.getUnsignedShort(2)));
        }
        ByteBuf port = descriptors.get(Fip.VX_PORT);
        if (port == null) return Optional.of(new NodeKeepAlive(mac));
        return Optional.of(new PortKeepAlive(mac, port.getUnsignedMedium(9), new Wwn(port.getLong(12))));
    }

    private static Optional<FipRequest> linkRequest(Map<Integer, ByteBuf> descriptors, int flags) {
        for (int command : new int[] {Els.FLOGI, Els.FDISC, Els.LOGO}) {
            ByteBuf carried = descriptors.get(Fip.descriptorFor(command));
            if (carried == null) continue;
            FcFrame frame = FcFrame.of(ByteBufUtil.getBytes(carried, 4, carried.readableBytes() - 4));
            if (!frame.isElsRequest(command) || frame.destination() != FcAddress.F_PORT_SERVER) break;
            boolean ownMacOnly =
                    (flags & (Fip.FABRIC_PROVIDED_MAC | Fip.SERVER_PROVIDED_MAC)) == Fip.SERVER_PROVIDED_MAC;
            return Optional.of(command == Els.LOGO ? new Logout(frame) : new Login(frame, !ownMacOnly));
        }
        return Optional.empty();
    }
}
