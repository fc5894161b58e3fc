package ifcp.port.fcoe;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.FrameSink;
import ifcp.core.Recall;
import ifcp.core.io.Loop;
import ifcp.core.io.NettyLoop;
import ifcp.port.AbstractPort;
import ifcp.port.LinkErrors;
import ifcp.port.PortStatus;
import ifcp.port.TunnelPort;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The Ethernet end of an FCIP tunnel. It speaks no FIP. Frames go to the neighbour's MAC address. If no neighbour is
 * set, a frame's MAC addresses are derived from its D_ID and S_ID.
 */
public final class FcoeTunnelPort extends AbstractPort implements TunnelPort {
    private final int vlan;
    private final OptionalLong neighbour;
    private final Ethernet ethernet;
    private final EthernetWriter writer;
    private final PriorityPause pause;
    private final FcFrame view = new FcFrame();
    private volatile boolean enabled = true;

    FcoeTunnelPort(FcoeSettings settings, OptionalLong neighbour, Loop loop, Ethernet ethernet, Discards discards) {
        super(settings.portName(), loop, discards);
        vlan = settings.vlan();
        this.neighbour = neighbour;
        this.ethernet = ethernet;
        writer = new EthernetWriter(ethernet, settings, traffic, loop::nanoTime);
        pause = new PriorityPause(ethernet, loop, traffic, settings);
    }

    /** Opens the interface as {@link FcoePort#open} does, for the gateway's first loop. */
    public static FcoeTunnelPort open(FcoeSettings settings, OptionalLong neighbour, NettyLoop loop, Discards ofGateway)
            throws IOException {
        Discards discards = ofGateway.newPart();
        return new FcoeTunnelPort(
                settings,
                neighbour,
                loop,
                PacketSocket.open(settings, neighbour.isEmpty(), loop, /* loopNumber= */ 0, discards),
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

    private @Nullable DiscardReason faultOf(ByteBuf buffer, int start, int length, int onVlan) {
        if (!enabled) return DiscardReason.PORT_DISABLED;
        if (buffer.getUnsignedShort(start + 12) != Ethernet.TYPE_FCOE) return DiscardReason.UNSERVED_FIP;
        long to = Ethernet.readMac(buffer, start);
        boolean addressed = neighbour.isPresent()
                ? to == ethernet.mac() && Ethernet.readMac(buffer, start + 6) == neighbour.getAsLong()
                : to == ethernet.mac() || to >> 24 == Fip.FC_MAP;
        if (!addressed || onVlan != vlan) return DiscardReason.NOT_FOR_THIS_PORT;
        DiscardReason fault = FcoeFraming.unwrap(buffer, start, length, view);
        return fault != null ? fault : view.faultInAnyClass();
    }

    @Override
    public void send(FcFrame frame) {
        if (!enabled) {
            discards.count(DiscardReason.PORT_DISABLED);
            return;
        }
        long to = neighbour.orElse(Fip.grantedMac(frame.destination()));
        long from = neighbour.isPresent() ? ethernet.mac() : Fip.grantedMac(frame.source());
        writer.send(to, from, frame);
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
    public void stop() {
        ethernet.close();
    }
}
