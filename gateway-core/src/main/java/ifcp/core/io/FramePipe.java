package ifcp.core.io;

import ifcp.core.BoundedSink;
import ifcp.core.Buffers;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.FrameSink;
import ifcp.core.RoomWaiters;
import io.netty.buffer.ByteBuf;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Carries frames in order from one loop to a sink on another, a batch at a time. Call it on the first loop. */
public final class FramePipe implements BoundedSink {
    private static final int LIMIT = 8 << 20;
    private static final int ROOM_BELOW = LIMIT / 2;
    private static final int BATCH = 32 << 10;
    private static final int PREFIX = 4;

    private final Loop from;
    private final Loop to;
    private final FrameSink sink;
    private final Discards discards;
    private final BatchEnd batchEnd = new BatchEnd(this::flush);
    private final RoomWaiters waiters = new RoomWaiters();
    private final AtomicInteger inFlight = new AtomicInteger();
    private final FcFrame delivered = new FcFrame();
    private @Nullable ByteBuf batch;

    public FramePipe(Loop from, Loop to, FrameSink sink, Discards discards) {
        this.from = from;
        this.to = to;
        this.sink = sink;
        this.discards = discards;
    }

    @Override
    public void send(FcFrame frame) {
        if (batch != null && batch.writableBytes() < PREFIX + frame.length()) flush();
        if (batch == null) {
            if (inFlight.get() >= LIMIT) {
                discards.count(DiscardReason.PORT_QUEUE_FULL);
                return;
            }
            batch = Buffers.direct(BATCH);
            batchEnd.request(from);
        }
        frame.appendTo(batch.writeShort(frame.length()).writeByte(frame.sof()).writeByte(frame.eof()));
    }

    /** Runs a task on the far loop, after every frame sent so far. */
    public void then(Runnable task) {
        flush();
        to.execute(task);
    }

    @Override
    public boolean hasRoom() {
        return inFlight.get() < ROOM_BELOW;
    }

    @Override
    public void whenRoom(Runnable task) {
        waiters.add(task);
    }

    private void flush() {
        ByteBuf full = batch;
        if (full == null) return;
        batch = null;
        inFlight.addAndGet(BATCH);
        to.execute(() -> deliver(full));
    }

    private void deliver(ByteBuf frames) {
        try {
            while (frames.isReadable()) {
                int length = frames.readUnsignedShort();
                int sof = frames.readUnsignedByte();
                int eof = frames.readUnsignedByte();
                sink.send(delivered.wrap(frames, frames.readerIndex(), length, sof, eof));
                frames.skipBytes(length);
            }
        } finally {
            frames.release();
            if (inFlight.getAndAdd(-BATCH) == ROOM_BELOW) from.execute(() -> waiters.wake(this::hasRoom));
        }
    }
}
