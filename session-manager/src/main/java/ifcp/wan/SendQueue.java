package ifcp.wan;

import ifcp.core.Buffers;
import ifcp.core.Crc;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.Traffic;
import ifcp.core.encap.EncapsulatedFrame;
import ifcp.core.encap.Encapsulation;
import ifcp.core.io.BatchEnd;
import ifcp.core.io.Wire;
import ifcp.time.TransitLimit;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The frames of one connection that TCP has not taken yet. They stay here, and not in the socket's queue, so that those
 * that wait for longer than IP_TOV can still be discarded.
 */
public final class SendQueue {
    /** The backlog at which senders are paused. */
    public static final int PAUSE_AT = 2 << 20;

    /** Pauses this short let a sender's other frames through between them. */
    public static final int DRAINED_PER_PAUSE = 256 << 10;

    private static final int MAX_QUEUED = 64 << 20;

    /** Control messages may exceed the limit by this much; a peer that lets even that pile up is not reading. */
    private static final int CONTROL_RESERVE = 1 << 20;

    /** The largest size that the pool keeps ready for each thread. */
    private static final int CHUNK = 32 << 10;

    private static final int FULL_WRITE = 9 * CHUNK;
    private static final int CONGESTED_WRITE = 2 * CHUNK;

    /** A chunk expires as one, so its frames must be of about one age. */
    private static final long CHUNK_SPAN = Duration.ofMillis(100).toNanos();

    // A chunk begins with the arrival of its first frame, and with how many frames it has that may expire.
    private static final int ARRIVAL = 0;
    private static final int EXPIRING = 8;
    private static final int PREFIX = 12;

    /** The connection, as its present owner has it. */
    public interface Owner {
        Discards discards();

        @Nullable
        Traffic traffic();

        /** A backlog has formed, shrunk or gone. */
        void onBacklogChanged();
    }

    private final Wire wire;
    private final Encapsulation.Encoder encoder;
    private final Owner owner;
    private final TransitLimit transit;
    private final SendBudget budget;
    private final Deque<ByteBuf> chunks = new ArrayDeque<>(2);
    private final BatchEnd batchEnd = new BatchEnd(this::flush);
    private final Runnable onSent = this::onSent;
    private final Crc crc = new Crc();
    private @Nullable Compressor compressor;
    private PeerRate.@Nullable Share share;
    private @Nullable Runnable cancelTurn;
    private long queued;
    private long handedOver;
    private boolean congested;

    public SendQueue(Wire wire, Encapsulation.Encoder encoder, Owner owner, TransitLimit transit, SendBudget budget) {
        this.encoder = encoder;
        this.wire = wire;
        this.owner = owner;
        this.transit = transit;
        this.budget = budget;
    }

    /** Null sends frames as they are. */
    public void compressWith(@Nullable Compressor chosen) {
        compressor = chosen;
    }

    /** Null lifts the limit. */
    public void limitBy(@Nullable PeerRate rate) {
        share = rate == null ? null : rate.new Share();
        if (cancelTurn == null) return;
        cancelTurn.run();
        cancelTurn = null;
        wire.whenSent(onSent);
    }

    /** The memory that waits because TCP or the rate limit takes no more. */
    public long backlog() {
        return congested ? queued : 0;
    }

    /** Grows while the peer takes what it is sent. */
    public long handedOver() {
        return handedOver;
    }

    public boolean hasRoom() {
        return !congested || (queued < MAX_QUEUED && budget.allows(queued));
    }

    public boolean isHopeless() {
        return queued > MAX_QUEUED + CONTROL_RESERVE;
    }

    public void add(FcFrame frame, int flags, int acceptedCommand, long timeStamp, long arrival) {
        boolean control = (flags & EncapsulatedFrame.SESSION_CONTROL) != 0;
        int length = Encapsulation.OVERHEAD + frame.length();
        ByteBuf chunk = chunks.peekLast();
        if (chunk == null
                || control
                || chunk.writableBytes() < length
                || Math.abs(arrival - chunk.getLong(ARRIVAL)) > CHUNK_SPAN) {
            chunk = begin(control ? PREFIX + length : CHUNK, arrival);
        }
        int start = chunk.writerIndex();
        encoder.append(chunk, frame, flags, acceptedCommand, timeStamp, crc);
        if (!control) chunk.setInt(EXPIRING, chunk.getInt(EXPIRING) + 1);
        Traffic traffic = owner.traffic();
        if (traffic != null) traffic.onSent(chunk, start, length);
        // These are rare, and analyzers list a segment by its last frame.
        if (control || (flags & EncapsulatedFrame.SPECIAL) != 0) flush();
        else if (!congested) batchEnd.request(wire.loop());
    }

    /** Frees what has waited too long, from behind control messages too. */
    public void expire() {
        long now = wire.loop().nanoTime();
        for (int left = chunks.size(); left > 0; left--) {
            ByteBuf chunk = chunks.removeFirst();
            if (hasExpired(chunk, now)) discard(chunk, DiscardReason.EXPIRED);
            else chunks.addLast(chunk);
        }
    }

    /** Gives the wire everything, whether TCP can take it or not. */
    public void handOverAll() {
        handOver(Long.MAX_VALUE);
    }

    public void discardAll(DiscardReason reason) {
        while (!chunks.isEmpty()) discard(chunks.removeFirst(), reason);
    }

    private ByteBuf begin(int capacity, long arrival) {
        if (queued >= FULL_WRITE) flush();
        if (congested && !chunks.isEmpty() && chunks.getLast().writableBytes() > CHUNK / 2) {
            account(-chunks.getLast().capacity());
            chunks.addLast(Buffers.shrink(chunks.removeLast()));
            account(chunks.getLast().capacity());
        }
        ByteBuf chunk = Buffers.direct(capacity).writeLong(arrival).writeInt(0);
        chunks.addLast(chunk);
        account(capacity);
        return chunk;
    }

    private void flush() {
        if (!congested) pump(FULL_WRITE);
        if (congested) owner.onBacklogChanged();
    }

    private void onSent() {
        congested = false;
        cancelTurn = null;
        pump(CONGESTED_WRITE);
        owner.onBacklogChanged();
    }

    private void pump(int atOnce) {
        long wait = 0;
        while (!chunks.isEmpty() && wire.unsentBytes() == 0) {
            wait = share == null ? 0 : share.nanosToWait(wire.loop().nanoTime());
            if (wait > 0) break;
            handOver(atOnce);
        }
        if (chunks.isEmpty()) return;
        congested = true;
        if (wait > 0) cancelTurn = wire.loop().schedule(Duration.ofNanos(wait), onSent);
        else wire.whenSent(onSent);
    }

    private void handOver(long most) {
        long now = wire.loop().nanoTime();
        for (long taken = 0; taken < most && !chunks.isEmpty(); ) {
            ByteBuf chunk = chunks.removeFirst();
            if (hasExpired(chunk, now)) {
                discard(chunk, DiscardReason.EXPIRED);
                continue;
            }
            taken += chunk.capacity();
            handedOver += chunk.capacity();
            account(-chunk.capacity());
            boolean control = chunk.getInt(EXPIRING) == 0;
            chunk.skipBytes(PREFIX);
            ByteBuf bytes = compressor == null || control ? chunk : compressor.pack(chunk);
            boolean turnGoesOn = share == null || share.spend(bytes.readableBytes(), now);
            wire.append(bytes);
            if (!turnGoesOn && most != Long.MAX_VALUE) break;
        }
        wire.flush();
    }

    private boolean hasExpired(ByteBuf chunk, long now) {
        return chunk.getInt(EXPIRING) > 0 && now - chunk.getLong(ARRIVAL) > transit.ipTovNanos();
    }

    private void discard(ByteBuf chunk, DiscardReason reason) {
        owner.discards().count(reason, chunk.getInt(EXPIRING));
        account(-chunk.capacity());
        chunk.release();
    }

    private void account(int bytes) {
        queued += bytes;
        budget.add(bytes);
    }
}
