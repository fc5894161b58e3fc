package ifcp.session;

import static java.util.Objects.requireNonNull;

import ifcp.core.Buffers;
import ifcp.core.Crc;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.Traffic;
import ifcp.core.encap.EncapsulatedFrame;
import ifcp.core.encap.EncapsulationDecoder;
import ifcp.core.io.BatchEnd;
import ifcp.core.io.Loop;
import ifcp.core.io.Wire;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A TCP connection as a stream of iFCP frames. Over its life it passes from one owner to the next. */
final class IfcpConnection implements Wire.Listener {
    private static final int MAX_UNSENT = 64 << 20;
    /** Control messages may exceed the limit by this much; a peer that lets even that pile up is not reading. */
    private static final int CONTROL_RESERVE = 1 << 20;

    private static final int BATCH = 64 << 10;

    interface Owner {
        void onControl(ControlMessage message, long timeStamp);

        /** The header is sound; nothing else has been checked. */
        void onFrame(EncapsulatedFrame frame);

        void onEncapsulationError(String cause);

        void onClosed(String cause);

        /** Where the connection's frames are counted while this owner has it. */
        default @Nullable SessionRecord record() {
            return null;
        }

        /** An owner that says no has called {@link #hold}. */
        default boolean isReadyForFrame() {
            return true;
        }
    }

    private final Wire wire;
    private final @Nullable InetSocketAddress dialed;
    private final Discards unboundDiscards;
    private final EncapsulationDecoder decoder = new EncapsulationDecoder();
    private final BatchEnd batchEnd = new BatchEnd(this::flush);
    private final Crc crc = new Crc();
    private Discards discards;
    private @Nullable Traffic traffic;
    private @Nullable Owner owner;
    private @Nullable ByteBuf batch;
    private int holds;
    /** Counts owners, so that a hold of an earlier one is not released twice. */
    private int generation;

    private boolean draining;
    private boolean faultReported;
    private boolean closed;

    /** @param dialed the portal that we connected to; null if the peer connected to us */
    IfcpConnection(Wire wire, @Nullable InetSocketAddress dialed, Discards discards) {
        this.wire = wire;
        this.dialed = dialed;
        this.discards = discards;
        unboundDiscards = discards;
    }

    /** The new owner gets the frames that the last one had not taken yet. */
    void handTo(Owner next) {
        boolean first = owner == null;
        owner = next;
        SessionRecord record = next.record();
        discards = record == null ? unboundDiscards : record.discards();
        traffic = record == null ? null : record.traffic();
        if (first) wire.start(this);
        releaseAllHolds();
    }

    /** Stops the flow of frames, and pushes back on the peer, until the returned task is run. */
    Runnable hold() {
        int mine = generation;
        if (holds++ == 0) wire.setReading(false);
        return () -> {
            if (mine == generation && --holds == 0) resume();
        };
    }

    void releaseAllHolds() {
        generation++;
        if (holds == 0) return;
        holds = 0;
        // Later, so that the caller finishes what it is doing before the next frame comes.
        Runnable release = hold();
        loop().execute(release);
    }

    /** Call it only while holding, and touch the connection again only from {@code arrived}. */
    void moveTo(Loop loop, Runnable arrived) {
        flush();
        wire.moveTo(loop, arrived);
    }

    Loop loop() {
        return wire.loop();
    }

    Optional<InetSocketAddress> dialed() {
        return Optional.ofNullable(dialed);
    }

    InetSocketAddress remoteAddress() {
        return wire.remoteAddress();
    }

    boolean isClosed() {
        return closed;
    }

    boolean hasRoom() {
        return wire.unsentBytes() < MAX_UNSENT;
    }

    void send(ControlMessage message, long timeStamp) {
        if (wire.unsentBytes() > MAX_UNSENT + CONTROL_RESERVE) reset();
        send(message.toFrame(), EncapsulatedFrame.SESSION_CONTROL, 0, timeStamp);
    }

    void send(FcFrame frame, int flags, int acceptedCommand, long timeStamp) {
        if (closed) {
            discards.count(DiscardReason.NO_SESSION);
            return;
        }
        if (batch != null && batch.writableBytes() < EncapsulatedFrame.OVERHEAD + frame.length()) flush();
        if (batch == null) {
            batch = Buffers.direct(BATCH);
            batchEnd.request(loop());
        }
        int start = batch.writerIndex();
        EncapsulatedFrame.append(batch, frame, flags, acceptedCommand, timeStamp, crc);
        if (traffic != null) traffic.onSent(batch, start, batch.writerIndex() - start);
        // These are rare, and analyzers list a segment by its last frame.
        if ((flags & (EncapsulatedFrame.SESSION_CONTROL | EncapsulatedFrame.SPECIAL)) != 0) flush();
    }

    void close() {
        flush();
        closed = true;
        wire.close();
    }

    void reset() {
        flush();
        closed = true;
        wire.reset();
    }

    private void flush() {
        ByteBuf full = batch;
        if (full == null) return;
        batch = null;
        // A backlog of nearly empty batches would hold far more memory than the limit counts.
        if (wire.unsentBytes() > 0 && full.readableBytes() < BATCH / 2) {
            wire.write(Buffers.direct(full.readableBytes()).writeBytes(full));
            full.release();
        } else {
            wire.write(full);
        }
    }

    @Override
    public void onBytes(ByteBuf bytes) {
        decoder.add(bytes);
        drain();
    }

    @Override
    public void onClosed(String cause) {
        closed = true;
        flush();
        while (decoder.next() != null) discards.count(DiscardReason.NO_SESSION);
        decoder.close();
        requireNonNull(owner).onClosed(cause);
    }

    private void resume() {
        wire.setReading(true);
        drain();
    }

    private void drain() {
        if (draining) return;
        draining = true;
        try {
            while (!closed && holds == 0 && requireNonNull(owner).isReadyForFrame()) {
                EncapsulatedFrame frame = decoder.next();
                if (frame == null) break;
                dispatch(frame, owner);
            }
        } finally {
            draining = false;
        }
        String fault = decoder.fault();
        if (fault != null && !faultReported && !closed) {
            faultReported = true;
            discards.count(decoder.faultReason());
            requireNonNull(owner).onEncapsulationError(fault);
        }
    }

    private void dispatch(EncapsulatedFrame frame, Owner to) {
        if (traffic != null) frame.countAsReceived(traffic);
        if (!frame.has(EncapsulatedFrame.SESSION_CONTROL)) {
            to.onFrame(frame);
            return;
        }
        if (frame.has(EncapsulatedFrame.TRANSPARENT | EncapsulatedFrame.SPECIAL)) {
            discards.count(DiscardReason.BAD_ENCAPSULATION);
            to.onEncapsulationError("a session control frame has other flags too");
            return;
        }
        DiscardReason fault = frame.frameFault();
        ControlMessage message =
                fault == null ? ControlMessage.parse(frame.frame()).orElse(null) : null;
        if (message != null) to.onControl(message, frame.timeStamp());
        else discards.count(fault == null ? DiscardReason.BAD_SESSION_CONTROL : fault);
    }
}
