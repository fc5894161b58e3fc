package ifcp.fabric;

import ifcp.core.BoundedSink;
import ifcp.core.DiscardReason;
import ifcp.core.FcFrame;
import ifcp.core.LinkControl;
import ifcp.core.io.FramePipe;

/** The route to another device of this gateway. A slow receiver pauses the sender, and one that has stalled does not. */
final class LocalRoute implements Route {
    private final LocalPort from;
    private final BoundedSink sink;
    private final PushBack pushBack;
    private boolean waitingForRoom;

    LocalRoute(LocalPort from, LocalPort to) {
        this.from = from;
        sink = from.loop() == to.loop() ? to.link() : new FramePipe(from.loop(), to.loop(), to.link(), from.discards());
        pushBack = new PushBack(from);
    }

    @Override
    public void send(FcFrame frame) {
        if (waitingForRoom && !pushBack.isHolding() && LinkControl.needsAnswer(frame)) {
            from.refuse(frame, DiscardReason.PORT_QUEUE_FULL);
            return;
        }
        sink.send(frame);
        if (waitingForRoom || sink.hasRoom()) return;
        waitingForRoom = true;
        pushBack.hold(() -> {});
        sink.whenRoom(() -> {
            waitingForRoom = false;
            pushBack.release();
        });
    }

    // Local devices learn of each other's departure by RSCN alone.
    @Override
    public void onPeerGone() {
        pushBack.release();
    }

    @Override
    public void onLocalPortGone() {
        pushBack.release();
    }
}
