package ifcp.core.io;

import ifcp.core.BoundedSink;
import ifcp.core.Buffers;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.FcTimeouts;
import ifcp.core.FrameSink;
import ifcp.core.Recall;
import ifcp.core.RoomWaiters;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Carries frames in order from a near loop to a sink on a far loop, a batch at a time. Call it on the near loop. While
 * a {@link BoundedSink} at the far end has no room, frames wait in the pipe, which in turn pushes back on the sender.
 *
 * <p>If the far loop stops, the frames that it has not delivered are discarded as {@link DiscardReason#DEVICE_GONE}.
 */
public final class FramePipe implements BoundedSink {
    private static final int LIMIT = 8 << 20;
    private static final int LIMIT_OF_ALL = 256 << 20;

    /** The bytes that a pipe may hold even when all pipes together are at their limit. */
    private static final int ASSURED = 64 << 10;

    private static final AtomicInteger IN_ALL_PIPES = new AtomicInteger();
    private static final int ROOM_BELOW = LIMIT / 2;
    private static final int BATCH = 32 << 10;
    // Each frame of a batch is led by its length, SOF, EOF and arrival.
    private static final int PREFIX = 12;
    private static final int SOF = 2;
    private static final int RECALLED = 0;

    private final Loop from;
    private final Loop to;
    private final FrameSink sink;
    private final Discards discards;
    private final BatchEnd batchEnd = new BatchEnd(this::flush);
    private final RoomWaiters waiters = new RoomWaiters();
    private final AtomicInteger inFlight = new AtomicInteger();
    private final FarEnd farEnd = new FarEnd();
    private @Nullable ByteBuf batch;
    private long batchBegunAt;
    private boolean beforeArrival;
    private @Nullable IntConsumer gauge;

    public FramePipe(Loop from, Loop to, FrameSink sink, Discards discards) {
        this.from = from;
        this.to = to;
        this.sink = sink;
        this.discards = discards;
    }

    /** A pipe to the sink, or the sink itself if both loops are the same. */
    public static BoundedSink ifNeeded(Loop from, Loop to, BoundedSink sink, Discards discards) {
        return from == to ? sink : new FramePipe(from, to, sink, discards);
    }

    /**
     * Makes the pipe a device's own transmit queue. A frame that waits here has not reached the gateway, so it does not
     * age.
     */
    public FramePipe asTransmitQueue() {
        beforeArrival = true;
        return this;
    }

    /**
     * Reports the bytes that enter the pipe, on the near loop, and the bytes that leave it, as a negative number on the
     * far loop. Once the far loop has stopped, any thread may report the bytes that leave.
     */
    public FramePipe measuredBy(IntConsumer bytes) {
        gauge = bytes;
        return this;
    }

    @Override
    public void send(FcFrame frame) {
        if (batch != null && batch.writableBytes() < PREFIX + frame.length()) flush();
        if (batch == null) {
            if (inFlight.get() >= (IN_ALL_PIPES.get() < LIMIT_OF_ALL ? LIMIT : ASSURED)) {
                discards.count(DiscardReason.PORT_QUEUE_FULL);
                return;
            }
            batch = Buffers.direct(BATCH);
            batchBegunAt = from.nanoTime();
            batchEnd.request(from);
        }
        batch.writeShort(frame.length()).writeByte(frame.sof()).writeByte(frame.eof());
        frame.appendTo(batch.writeLong(frame.hasArrival() ? frame.arrival() : batchBegunAt));
        if (gauge != null) gauge.accept(PREFIX + frame.length());
    }

    @Override
    public void recall(Recall recall) {
        flush();
        to.execute(() -> farEnd.recall(recall));
    }

    /** Runs a task on the far loop, after every frame sent so far. */
    public void then(Runnable task) {
        flush();
        to.execute(() -> farEnd.add(() -> {
            task.run();
            return true;
        }));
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
        if (batch == null) return;
        // A backlog of nearly empty batches would use up the room with a few frames.
        ByteBuf frames = inFlight.get() > 0 && batch.readableBytes() < BATCH / 2 ? Buffers.shrink(batch) : batch;
        batch = null;
        inFlight.addAndGet(frames.capacity());
        IN_ALL_PIPES.addAndGet(frames.capacity());
        Delivery delivery = new Delivery(frames);
        if (!to.tryExecute(delivery)) delivery.discard();
    }

    private final class Delivery implements Runnable, BooleanSupplier {
        private final ByteBuf frames;

        Delivery(ByteBuf frames) {
            this.frames = frames;
        }

        @Override
        public void run() {
            farEnd.add(this);
        }

        @Override
        public boolean getAsBoolean() {
            if (!farEnd.deliver(frames)) return false;
            release();
            return true;
        }

        /** Gives up the frames that have not been delivered. Recalled frames have been counted already. */
        void discard() {
            for (int at = frames.readerIndex(); at < frames.writerIndex(); at += PREFIX + frames.getUnsignedShort(at)) {
                if (frames.getByte(at + SOF) != RECALLED) discards.count(DiscardReason.DEVICE_GONE);
            }
            release();
        }

        private void release() {
            int size = frames.capacity();
            if (gauge != null) gauge.accept(-frames.writerIndex());
            frames.release();
            IN_ALL_PIPES.addAndGet(-size);
            int before = inFlight.getAndAdd(-size);
            if (before >= ROOM_BELOW && before - size < ROOM_BELOW)
                from.execute(() -> waiters.wake(FramePipe.this::hasRoom));
        }
    }

    /** The state that the far loop owns. A step returns true when it is done, and false if it must wait for room. */
    private final class FarEnd {
        private final Queue<BooleanSupplier> steps = new ArrayDeque<>(2);
        private final FcFrame frame = new FcFrame();
        private boolean waitingForRoom;

        void add(BooleanSupplier step) {
            steps.add(step);
            if (!waitingForRoom) proceed();
        }

        private void awaitRoom(BoundedSink full) {
            waitingForRoom = true;
            Runnable cancelCleanUp = to.whenStopped(this::discardAll);
            full.whenRoom(() -> {
                cancelCleanUp.run();
                proceed();
            });
        }

        private void discardAll() {
            while (!steps.isEmpty()) {
                if (steps.remove() instanceof Delivery waiting) waiting.discard();
            }
        }

        private void proceed() {
            waitingForRoom = false;
            while (!steps.isEmpty() && steps.element().getAsBoolean()) steps.remove();
        }

        void recall(Recall recall) {
            for (BooleanSupplier step : steps) {
                if (step instanceof Delivery waiting) mark(waiting.frames, recall);
            }
            if (sink instanceof BoundedSink bounded) bounded.recall(recall);
        }

        private void mark(ByteBuf frames, Recall recall) {
            for (int at = frames.readerIndex(); at < frames.writerIndex(); at += PREFIX + frames.getUnsignedShort(at)) {
                if (frames.getByte(at + SOF) == RECALLED || !recall.covers(frames, at + PREFIX)) continue;
                frames.setByte(at + SOF, RECALLED);
                discards.count(DiscardReason.LOGIN_ENDED);
            }
        }

        boolean deliver(ByteBuf frames) {
            long now = to.nanoTime();
            while (frames.isReadable()) {
                if (sink instanceof BoundedSink bounded && !bounded.hasRoom()) {
                    awaitRoom(bounded);
                    return false;
                }
                int length = frames.readUnsignedShort();
                int sof = frames.readUnsignedByte();
                int eof = frames.readUnsignedByte();
                long sentAt = frames.readLong();
                long arrival = beforeArrival ? now : sentAt;
                frame.wrap(frames, frames.readerIndex(), length, sof, eof).setArrival(arrival);
                frames.skipBytes(length);
                if (sof == RECALLED) continue;
                if (FcTimeouts.hasOverstayed(arrival, now)) discards.count(DiscardReason.EXPIRED);
                else sink.send(frame);
            }
            return true;
        }
    }
}
