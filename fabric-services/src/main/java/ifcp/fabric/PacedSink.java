package ifcp.fabric;

import ifcp.core.BoundedSink;
import ifcp.core.FcFrame;
import ifcp.core.FrameSink;

/**
 * Pauses a sender while its receiver is slow. If the receiver stalls, the sender is paused only once, and further
 * frames are lost.
 */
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

    /** Ends the pause, because the sender will send no more frames here. */
    public void release() {
        pushBack.release();
    }
}
