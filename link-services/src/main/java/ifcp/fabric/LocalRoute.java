package ifcp.fabric;

import ifcp.core.DiscardReason;
import ifcp.core.FcFrame;
import ifcp.core.LinkControl;
import ifcp.core.io.FramePipe;

/** The route to another device of this gateway. */
final class LocalRoute implements Route {
    private final LocalPort from;
    private final PacedSink sink;

    LocalRoute(LocalPort from, LocalPort to) {
        this.from = from;
        sink = new PacedSink(
                FramePipe.ifNeeded(from.loop(), to.loop(), to.link(), from.discards()), new PushBack(from));
    }

    @Override
    public void send(FcFrame frame) {
        if (sink.hasStalled() && LinkControl.needsAnswer(frame)) from.refuse(frame, DiscardReason.PORT_QUEUE_FULL);
        else sink.send(frame);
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
