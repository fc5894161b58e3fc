package ifcp.port.fcoe;

import ifcp.core.DiscardReason;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.Wwn;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A FIP frame from a forwarder, checked whole before anything acts on it. */
sealed interface FipNotice {
    record Vlans(List<Integer> ids) implements FipNotice {}

    /**
     * A forwarder describes itself.
     *
     * @param priority the lowest value is preferred
     * @param available whether it takes logins, and grants their MAC addresses
     */
    record Advertisement(
            long mac,
            Wwn name,
            Wwn fabric,
            int priority,
            Duration period,
            boolean wantsKeepAlives,
            boolean available,
            boolean solicited)
            implements FipNotice {}

    /** The answer to FLOGI, FDISC or LOGO. The MAC address is 0 if none is granted. */
    record Reply(FcFrame frame, long grantedMac) implements FipNotice {}

    /** The forwarder's own LOGO to one of our ports. */
    record Logout(int portId) implements FipNotice {}

    /** Clear Virtual Links. Without a port it means all. */
    record Clear(long mac, Wwn name, List<VirtualPort> ports) implements FipNotice {}

    record VirtualPort(long mac, int portId, Wwn portName) {}

    record Unusable(DiscardReason reason) implements FipNotice {}

    /** Reads what follows the Ethernet header. */
    static FipNotice parse(ByteBuf packet) {
        FipNotice malformed = new Unusable(DiscardReason.BAD_FIP);
        List<ByteBuf> descriptors = Fip.descriptorsOf(packet).orElse(null);
        if (descriptors == null || !descriptors.stream().allMatch(FipNotice::fits)) return malformed;
        Optional<FipNotice> notice = switch (Fip.operationOf(packet)) {
            case Fip.VLAN_NOTIFICATION -> vlans(descriptors);
            case Fip.ADVERTISEMENT -> advertisement(descriptors, Fip.flagsOf(packet));
            case Fip.LINK_REPLY -> reply(descriptors);
            case Fip.LINK_REQUEST ->
                carried(descriptors)
                        .filter(frame -> frame.isElsRequest(Els.LOGO) && frame.source() == FcAddress.F_PORT_SERVER)
                        .map(frame -> new Logout(frame.destination()));
            case Fip.CLEAR_LINKS -> clear(descriptors);
            default -> Optional.of(new Unusable(DiscardReason.UNSERVED_FIP));
        };
        return notice.orElse(malformed);
    }

    private static boolean fits(ByteBuf descriptor) {
        int length = descriptor.readableBytes();
        return switch (descriptor.getByte(0)) {
            case Fip.PRIORITY, Fip.MAX_SIZE, Fip.VLAN -> length == 4;
            case Fip.MAC, Fip.MAP, Fip.KEEP_ALIVE_PERIOD -> length == 8;
            case Fip.NAME, Fip.VENDOR -> length == 12;
            case Fip.FABRIC -> length == 16;
            case Fip.VX_PORT -> length == 20;
            case Fip.FLOGI, Fip.FDISC, Fip.LOGO -> length >= 4 + FcHeader.LENGTH + 4;
            default -> false;
        };
    }

    private static Stream<ByteBuf> all(List<ByteBuf> descriptors, int type) {
        return descriptors.stream().filter(descriptor -> descriptor.getByte(0) == type);
    }

    private static @Nullable ByteBuf only(List<ByteBuf> descriptors, int type) {
        List<ByteBuf> found = all(descriptors, type).toList();
        return found.size() == 1 ? found.getFirst() : null;
    }

    private static Optional<FipNotice> vlans(List<ByteBuf> descriptors) {
        List<Integer> ids = all(descriptors, Fip.VLAN)
                .map(descriptor -> descriptor.getUnsignedShort(2) & Ethernet.VLAN_MASK)
                .filter(id -> id != Ethernet.UNTAGGED && id != Ethernet.VLAN_MASK)
                .distinct()
                .toList();
        return ids.isEmpty() ? Optional.empty() : Optional.of(new Vlans(ids));
    }

    private static Optional<FipNotice> advertisement(List<ByteBuf> descriptors, int flags) {
        ByteBuf priority = only(descriptors, Fip.PRIORITY);
        ByteBuf address = only(descriptors, Fip.MAC);
        ByteBuf name = only(descriptors, Fip.NAME);
        ByteBuf fabric = only(descriptors, Fip.FABRIC);
        ByteBuf keepAlive = only(descriptors, Fip.KEEP_ALIVE_PERIOD);
        if (priority == null || address == null || name == null || fabric == null || keepAlive == null)
            return Optional.empty();
        long mac = Ethernet.readMac(address, 2);
        if (!Ethernet.isStation(mac) || name.getLong(4) == 0) return Optional.empty();
        Duration period = Duration.ofMillis(keepAlive.getUnsignedInt(4));
        int takesLogins = Fip.AVAILABLE | Fip.FABRIC_PROVIDED_MAC;
        return Optional.of(new Advertisement(
                mac,
                new Wwn(name.getLong(4)),
                new Wwn(fabric.getLong(8)),
                priority.getUnsignedByte(3),
                period.compareTo(Fip.SHORTEST_PERIOD) < 0 ? Fip.ADVERTISEMENT_PERIOD : period,
                (keepAlive.getByte(3) & Fip.NO_KEEP_ALIVES) == 0,
                (flags & takesLogins) == takesLogins,
                (flags & Fip.SOLICITED) != 0));
    }

    private static Optional<FcFrame> carried(List<ByteBuf> descriptors) {
        return descriptors.stream()
                .limit(1)
                .filter(first -> first.getByte(0) >= Fip.FLOGI && first.getByte(0) <= Fip.LOGO)
                .map(first -> FcFrame.of(ByteBufUtil.getBytes(first, 4, first.readableBytes() - 4)))
                .findFirst();
    }

    private static Optional<FipNotice> reply(List<ByteBuf> descriptors) {
        long granted = all(descriptors, Fip.MAC)
                .mapToLong(address -> Ethernet.readMac(address, 2))
                .findFirst()
                .orElse(0);
        return carried(descriptors)
                .filter(frame ->
                        frame.routing() == FcHeader.R_CTL_ELS_REPLY && frame.source() == FcAddress.F_PORT_SERVER)
                .map(frame -> new Reply(frame, granted));
    }

    private static Optional<FipNotice> clear(List<ByteBuf> descriptors) {
        ByteBuf address = only(descriptors, Fip.MAC);
        ByteBuf name = only(descriptors, Fip.NAME);
        if (address == null || name == null) return Optional.empty();
        return Optional.of(new Clear(
                Ethernet.readMac(address, 2),
                new Wwn(name.getLong(4)),
                all(descriptors, Fip.VX_PORT)
                        .map(port -> new VirtualPort(
                                Ethernet.readMac(port, 2), port.getUnsignedMedium(9), new Wwn(port.getLong(12))))
                        .toList()));
    }
}
