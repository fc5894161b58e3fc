package ifcp.fabric;

import ifcp.core.BoundedSink;
import ifcp.core.FcFrame;
import ifcp.core.FrameSink;

/** Pauses a sender while its receiver is slow. A receiver that has stalled pauses it once, and then loses frames. */
public final class PacedSink implements FrameSink {
    private final BoundedSink sink;
    private final PushBack pushBack;
    private boolean waitingForRoom;

    public PacedSink(BoundedSink sink, PushBack pushBack) {
        this.sink = sink;
        this.pushBack = pushBack;
    }

    public boolean hasStalled() {
        return waitingForRoom && !pushBack.isHolding();
    }

    @Override
    public void send(FcFrame frame) {
        sink.send(frame);
        if (waitingForRoom || sink.hasRoom()) return;
        waitingForRoom = true;
        pushBack.hold(() -> {});
        sink.whenRoom(() -> {
            waitingForRoom = false;
            pushBack.release();
        });
    }

    /** Lets the sender go, since it will send no more here. */
    public void release() {
        pushBack.release();
    }
}
