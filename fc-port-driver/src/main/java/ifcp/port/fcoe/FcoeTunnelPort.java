package ifcp.port.fcoe;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.FrameSink;
import ifcp.core.Recall;
import ifcp.core.Traffic;
import ifcp.core.io.Loop;
import ifcp.core.io.NettyLoop;
import ifcp.port.LinkErrors;
import ifcp.port.PortStatus;
import ifcp.port.TunnelPort;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The Ethernet end of an FCIP tunnel. It speaks no FIP. Frames go to the neighbour's MAC address. If no neighbour is
 * set, a frame's MAC addresses are derived from its D_ID and S_ID.
 */
public final class FcoeTunnelPort implements TunnelPort {
    private final FcoeSettings settings;
    private final OptionalLong neighbour;
    private final Loop loop;
    private final Ethernet ethernet;
    private final Discards discards;
    private final Traffic traffic = new Traffic();
    private final PriorityPause pause;
    private final FcFrame view = new FcFrame();
    private final LongSupplier nanoClock;
    private volatile boolean enabled = true;

    FcoeTunnelPort(FcoeSettings settings, OptionalLong neighbour, Loop loop, Ethernet ethernet, Discards discards) {
        this.settings = settings;
        this.neighbour = neighbour;
        this.loop = loop;
        this.ethernet = ethernet;
        this.discards = discards;
        nanoClock = loop::nanoTime;
        pause = new PriorityPause(ethernet, loop, traffic, settings);
    }

    /** Opens the interface as {@link FcoePort#open} does, for the gateway's first loop. */
    public static FcoeTunnelPort open(FcoeSettings settings, OptionalLong neighbour, NettyLoop loop, Discards ofGateway)
            throws IOException {
        Discards discards = ofGateway.newPart();
        OptionalInt pinnedLoop = settings.pinned() ? OptionalInt.of(0) : OptionalInt.empty();
        return new FcoeTunnelPort(
                settings,
                neighbour,
                loop,
                PacketSocket.open(settings, neighbour.isEmpty(), loop, pinnedLoop, discards),
                discards);
    }

    @Override
    public void start(FrameSink received) {
        ethernet.start(new Ethernet.Receiver() {
            @Override
            public void onFrame(ByteBuf buffer, int start, int length, int tag, long arrival) {
                traffic.onReceived(buffer, start, length);
                DiscardReason fault = faultOf(buffer, start, length, tag & Ethernet.VLAN_MASK);
                if (fault != null) {
                    discards.count(fault);
                    return;
                }
                pause.onFrame(tag, arrival);
                view.setArrival(arrival);
                received.send(view);
            }

            @Override
            public Runnable onCrowded() {
                return pause.hold();
            }

            @Override
            public void onLinkDown() {}
        });
    }

    private @Nullable DiscardReason faultOf(ByteBuf buffer, int start, int length, int vlan) {
        if (!enabled) return DiscardReason.PORT_DISABLED;
        if (buffer.getUnsignedShort(start + 12) != Ethernet.TYPE_FCOE) return DiscardReason.UNSERVED_FIP;
        long to = Ethernet.readMac(buffer, start);
        boolean addressed = neighbour.isPresent()
                ? to == ethernet.mac() && Ethernet.readMac(buffer, start + 6) == neighbour.getAsLong()
                : to == ethernet.mac() || to >> 24 == Fip.FC_MAP;
        if (!addressed || vlan != settings.vlan()) return DiscardReason.NOT_FOR_THIS_PORT;
        DiscardReason fault = FcoeFraming.unwrap(buffer, start, length, view);
        return fault != null ? fault : view.faultInAnyClass();
    }

    @Override
    public void send(FcFrame frame) {
        if (!enabled) {
            discards.count(DiscardReason.PORT_DISABLED);
            return;
        }
        ByteBuf out = ethernet.claim();
        if (out == null) return;
        int start = out.writerIndex();
        long to = neighbour.orElse(Fip.grantedMac(frame.destination()));
        long from = neighbour.isPresent() ? ethernet.mac() : Fip.grantedMac(frame.source());
        FcoeFraming.append(
                FcoeFraming.appendEthernetHeader(
                        out, to, from, settings.vlan(), settings.priority(), Ethernet.TYPE_FCOE),
                frame);
        traffic.onSent(out, start, out.writerIndex() - start);
        ethernet.commit(frame.arrivalOr(nanoClock));
    }

    @Override
    public boolean hasRoom() {
        return ethernet.hasRoom();
    }

    @Override
    public void whenRoom(Runnable task) {
        ethernet.whenRoom(task);
    }

    @Override
    public void recall(Recall recall) {
        ethernet.recall(recall);
    }

    @Override
    public Runnable pause() {
        return pause.hold();
    }

    @Override
    public String name() {
        return settings.portName();
    }

    @Override
    public Loop loop() {
        return loop;
    }

    @Override
    public void setEnabled(boolean enabled) {
        this.enabled = enabled;
    }

    @Override
    public PortStatus status() {
        Map<DiscardReason, Long> counts = discards.snapshot();
        return new PortStatus(
                true,
                enabled,
                ethernet.problem(),
                counts,
                new LinkErrors(0, counts.getOrDefault(DiscardReason.BAD_CRC, 0L).intValue()));
    }

    @Override
    public Traffic traffic() {
        return traffic;
    }

    @Override
    public void stop() {
        ethernet.close();
    }
}
