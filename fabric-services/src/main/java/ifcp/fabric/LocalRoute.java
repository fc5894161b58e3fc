package ifcp.fabric;

import ifcp.core.BoundedSink;
import ifcp.core.DiscardReason;
import ifcp.core.FcFrame;
import ifcp.core.LinkControl;
import ifcp.core.Recall;
import ifcp.core.io.FramePipe;

/** The route to another device of this gateway. */
final class LocalRoute implements Route {
    private final LocalPort from;
    private final Nexus nexus;
    private final BoundedSink outlet;
    private final PacedSink sink;
    private final Recall recall;

    LocalRoute(LocalPort from, LocalPort to) {
        this.from = from;
        nexus = from.nexusWith(to.portId(), to.portName());
        outlet = FramePipe.ifNeeded(from.loop(), to.loop(), to.link(), from.discards());
        sink = new PacedSink(outlet, new PushBack(from));
        recall = new Recall(from.portId(), to.portId());
    }

    @Override
    public void send(FcFrame frame) {
        if (sink.hasStalled() && LinkControl.needsAnswer(frame)) from.refuse(frame, DiscardReason.PORT_QUEUE_FULL);
        else if (nexus.admits(frame, from.discards())) sink.send(frame);
    }

    @Override
    public void recall() {
        outlet.recall(recall);
    }

    // Local devices learn of each other's departure by RSCN alone.
    @Override
    public void onPeerGone() {
        sink.release();
    }

    @Override
    public void onLocalPortGone() {
        sink.release();
    }
}
