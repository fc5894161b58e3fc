package ifcp.wan;

import ifcp.core.BoundedSink;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.fabric.LocalPort;
import java.util.function.IntConsumer;
import java.util.function.LongPredicate;

/** Write acceleration on one session, whose two ports may each be initiator and target. Frames have this gateway's addresses. */
public final class WriteAcceleration {
    public enum Crossing {
        PLAIN,
        /** It holds a tag in place of an RX_ID. */
        MARKED,
        /** It has been answered here. */
        NONE
    }

    private final TargetProxy forLocalInitiator;
    private final InitiatorProxy forLocalTarget;

    /** The consumer tells the peer how many bytes of its writes we will hold. */
    public WriteAcceleration(LocalPort local, IntConsumer grant, Wan wan, Discards discards) {
        this(local, local.link(), grant, wan, discards);
    }

    /** @param heldData takes the data of held writes for the local port, and has no room while they must wait */
    public WriteAcceleration(LocalPort local, BoundedSink heldData, IntConsumer grant, Wan wan, Discards discards) {
        forLocalInitiator = new TargetProxy(local.loop(), local.link(), wan, discards);
        forLocalTarget = new InitiatorProxy(local.loop(), heldData, grant, wan, discards);
    }

    public void onGrant(int window) {
        forLocalInitiator.setWindow(window);
    }

    /** The frame may be changed in place. */
    public Crossing fromLocal(FcFrame frame) {
        if (frame.has(FcHeader.FROM_RESPONDER))
            return forLocalTarget.onResponderFrame(frame) ? Crossing.PLAIN : Crossing.NONE;
        if (WriteFrames.opensExchange(frame)) {
            LongPredicate units = WriteFrames.unitsEndedBy(frame);
            if (units != null) forLocalInitiator.endAll(units);
            if (units != null && !WriteFrames.isCommand(frame)) forLocalTarget.endAll(units);
            forLocalTarget.onTargetsRequest(frame);
        }
        return forLocalInitiator.onOriginatorFrame(frame) ? Crossing.MARKED : Crossing.PLAIN;
    }

    /** Returns whether the local port is to get the frame, which may be changed in place. */
    public boolean fromPeer(FcFrame frame, boolean marked) {
        if (frame.has(FcHeader.FROM_RESPONDER)) return forLocalInitiator.onResponderFrame(frame);
        LongPredicate units = WriteFrames.opensExchange(frame) ? WriteFrames.unitsEndedBy(frame) : null;
        if (units != null) forLocalTarget.endAll(units);
        if (units != null && !WriteFrames.isCommand(frame)) forLocalInitiator.endAll(units);
        return forLocalTarget.onOriginatorFrame(frame, marked);
    }

    public void close() {
        forLocalInitiator.endAll(_ -> true);
        forLocalTarget.close();
    }
}
