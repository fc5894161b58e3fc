package ifcp.fabric;

import ifcp.core.BoundedSink;
import ifcp.core.DiscardReason;
import ifcp.core.FcFrame;
import ifcp.core.LinkControl;
import ifcp.core.io.FramePipe;

/** The route to another device of this gateway. */
final class LocalRoute implements Route {
    private final LocalPort from;
    private final BoundedSink sink;

    LocalRoute(LocalPort from, LocalPort to) {
        this.from = from;
        sink = from.loop() == to.loop() ? to.link() : new FramePipe(from.loop(), to.loop(), to.link(), from.discards());
    }

    @Override
    public void send(FcFrame frame) {
        if (LinkControl.needsAnswer(frame) && !sink.hasRoom()) from.refuse(frame, DiscardReason.PORT_QUEUE_FULL);
        else sink.send(frame);
    }

    // Local devices learn of each other's departure by RSCN alone.
    @Override
    public void onPeerGone() {}

    @Override
    public void onLocalPortGone() {}
}
