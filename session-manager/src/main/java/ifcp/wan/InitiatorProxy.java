package ifcp.wan;

import static java.util.Objects.requireNonNull;

import ifcp.core.BoundedSink;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcpFields;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import io.netty.util.collection.IntObjectHashMap;
import io.netty.util.collection.IntObjectMap;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The target's end of write acceleration: holds a write's data until the target asks, and exchanges the near gateway's
 * tag and the target's RX_ID wherever one appears. Data leaves only in answer to the target's own XFER_RDY.
 */
final class InitiatorProxy {
    private static final int FIRST_WINDOW = 2 << 20;
    private static final int UNKNOWN = FcHeader.UNASSIGNED_EXCHANGE;
    private static final int LOGICAL_ERROR = 0x03;
    private static final int UNABLE = 0x09;
    private static final int MAX_INQUIRIES = 4096;

    // The accept of REC has the exchange's state.
    private static final int STATE = 20;
    private static final int HAS_INITIATIVE = 1 << 30;
    private static final int COMPLETE = 1 << 29;

    private final Loop loop;
    private final BoundedSink target;
    private final IntConsumer grant;
    private final Wan wan;
    private final Discards discards;
    private final IntObjectMap<HeldWrite> held = new IntObjectHashMap<>(0);

    /** The OX_ID of each REC under way, with the OX_ID and the tag that it asks after. */
    private final IntObjectMap<Integer> inquiries = new IntObjectHashMap<>(0);

    /** The writes that the two ports, after an SRR, finish between themselves. */
    private final BitSet retransmitting = new BitSet(0);

    private final Alarm sweep;

    /** By OX_ID: the tag, or zero for none, and below it the RX_ID. They stay until the OX_ID is used again. */
    private int[] ids = {};

    private int window;
    private int heldBytes;
    private boolean waitingForRoom;

    InitiatorProxy(Loop loop, BoundedSink target, IntConsumer grant, Wan wan, Discards discards) {
        this.loop = loop;
        this.target = target;
        this.grant = grant;
        this.wan = wan;
        this.discards = discards;
        sweep = new Alarm(loop);
    }

    /** A frame that the remote port sends as an originator. Returns whether the target is to get it. */
    boolean onOriginatorFrame(FcFrame frame, boolean marked) {
        if (marked && window == 0) return refuse();
        int exchange = frame.originatorExchange();
        if (WriteFrames.opensExchange(frame)) {
            drop(exchange);
            inquiries.remove(exchange);
            retransmitting.clear(exchange);
            if (ids.length != 0) ids[exchange] = 0;
            if (marked) return WriteFrames.isCommand(frame) ? begin(frame) : untagRequest(frame);
            if (WriteFrames.isCommand(frame)) growWindow(WriteFrames.lengthOfPlainWrite(frame));
            return true;
        }
        int tag = marked ? frame.responderExchange() : 0;
        if (frame.routing() == FcHeader.R_CTL_ABTS) {
            drop(exchange);
            // The answer must name the exchange as this ABTS does, even if its command never came.
            if (tag != tagOf(exchange)) remember(exchange, tag, UNKNOWN);
        }
        if (!marked) return true;
        // Otherwise its command was lost on the way, and what we have under this OX_ID is an earlier one's.
        boolean known = tag != 0 && tag == tagOf(exchange);
        if (frame.routing() == FcHeader.R_CTL_DATA && !(known && retransmitting.get(exchange))) {
            hold(known ? held.get(exchange) : null, frame);
            return false;
        }
        int real = known ? realOf(exchange) : UNKNOWN;
        if (frame.routing() == FcHeader.R_CTL_BA_ACC) WriteFrames.replaceInAccept(frame, exchange, tag, real);
        frame.setResponderExchange(real);
        return true;
    }

    /** A frame that the local port sends as a responder. Returns whether it crosses. */
    boolean onResponderFrame(FcFrame frame) {
        int exchange = frame.originatorExchange();
        Integer subject = inquiries.remove(exchange);
        if (subject != null) onInquiryAnswered(frame, subject >>> 16, subject & 0xFFFF);
        int tag = tagOf(exchange);
        if (tag == 0) return true;
        HeldWrite write = held.get(exchange);
        // Success for data that was never asked for can only be that of an earlier command with this OX_ID.
        if (write != null && !write.wasAskedFor() && WriteFrames.saysAllWasWritten(frame)) return refuse();
        if (frame.responderExchange() != UNKNOWN) remember(exchange, tag, frame.responderExchange());
        if (WriteFrames.is(frame, FcpFields.R_CTL_TRANSFER_READY) && !retransmitting.get(exchange)) {
            if (write != null && write.ask(frame)) serve(write);
            else discards.count(DiscardReason.WRITE_ENDED);
            return false;
        }
        if (WriteFrames.is(frame, FcpFields.R_CTL_STATUS) || frame.routing() == FcHeader.R_CTL_ABTS) drop(exchange);
        if (frame.routing() == FcHeader.R_CTL_BA_ACC)
            WriteFrames.replaceInAccept(frame, exchange, realOf(exchange), tag);
        frame.setResponderExchange(tag);
        return true;
    }

    /** A request that the local port originates, such as the RRQ after an abort of its own. */
    void onTargetsRequest(FcFrame request) {
        int at = WriteFrames.exchangeNamedAt(request);
        if (at == WriteFrames.NOWHERE || WriteFrames.originatorNamedIn(request) != request.destination()) return;
        int exchange = request.payloadWord(at) >>> 16;
        if (tagOf(exchange) != 0) request.setPayloadWord(at, exchange << 16 | tagOf(exchange));
    }

    void endAll(LongPredicate ofUnit) {
        dropIf(write -> ofUnit.test(write.unit()));
    }

    void close() {
        endAll(_ -> true);
        wan.holdBudget().release(window);
        window = 0;
    }

    /** Any command shows that the local port is a target, and a write that came unanswered shows that the window is too small. */
    private void growWindow(int wanted) {
        int grown = wan.holdBudget().grow(window, window == 0 ? Math.max(FIRST_WINDOW, wanted) : wanted);
        if (grown == window) return;
        window = grown;
        grant.accept(window);
    }

    private boolean begin(FcFrame command) {
        int exchange = command.originatorExchange();
        int length = WriteFrames.lengthOfPlainWrite(command);
        if (length == 0 || command.responderExchange() == 0) return refuse();
        remember(exchange, command.responderExchange(), UNKNOWN);
        command.setResponderExchange(UNKNOWN);
        // Only lost frames make the two ends count differently. The oldest writes are then those that the near end has
        // ended.
        while (length > window - heldBytes && !held.isEmpty()) {
            drop(held.entrySet().stream()
                    .min((one, other) -> Long.signum(one.getValue().heardAt - other.getValue().heardAt))
                    .orElseThrow()
                    .getKey());
        }
        if (length > window) return refuse();
        held.put(exchange, new HeldWrite(length, WriteFrames.unitOf(command), loop.nanoTime()));
        account(length);
        if (!sweep.isSet()) sweep.repeat(WriteFrames.LONGEST_SILENCE.dividedBy(5), this::dropSilent);
        return true;
    }

    private boolean untagRequest(FcFrame request) {
        int at = WriteFrames.exchangeNamedAt(request);
        if (at == WriteFrames.NOWHERE || inquiries.size() >= MAX_INQUIRIES) return refuse();
        int named = request.payloadWord(at);
        int exchange = named >>> 16;
        boolean known = tagOf(exchange) != 0 && tagOf(exchange) == (named & 0xFFFF);
        request.setPayloadWord(at, exchange << 16 | (known ? realOf(exchange) : UNKNOWN));
        if (request.command() == Els.REC) inquiries.put(request.originatorExchange(), Integer.valueOf(named));
        HeldWrite write = known ? held.get(exchange) : null;
        if (write != null) write.heardAt = loop.nanoTime();
        if (known && WriteFrames.isRetransmissionRequest(request)) {
            // What the initiator sent before has all come or is lost, so whatever follows answers the target.
            drop(exchange);
            retransmitting.set(exchange);
        }
        return true;
    }

    private void onInquiryAnswered(FcFrame reply, int exchange, int tag) {
        boolean known = tag != 0 && tag == tagOf(exchange);
        if (reply.payloadLength() < WriteFrames.IN_ACCEPT + 4) return;
        if (reply.command() == Els.ACC) {
            int real = reply.payloadWord(WriteFrames.IN_ACCEPT) & 0xFFFF;
            if (known && real != UNKNOWN) remember(exchange, tag, real);
            WriteFrames.replaceInAccept(reply, exchange, real, tag);
            if (known && reply.payloadLength() >= STATE + 4) speakForHeldWrite(reply, exchange);
        } else if (known && (reply.payloadByte(5) == LOGICAL_ERROR || reply.payloadByte(5) == UNABLE)) {
            // The initiator now gives the write up, Linux without an abort. Done later, it could overwrite newer data.
            drop(exchange);
        }
    }

    /** Told that the target waits for data, the initiator gives the write up. So it must hear that only if we do too. */
    private void speakForHeldWrite(FcFrame accept, int exchange) {
        HeldWrite write = held.get(exchange);
        int state = accept.payloadWord(STATE);
        if (write == null || (state & (HAS_INITIATIVE | COMPLETE)) != 0) return;
        if (write.isWhole()) accept.setPayloadWord(STATE, state | HAS_INITIATIVE);
        else drop(exchange);
    }

    private boolean refuse() {
        discards.count(DiscardReason.WRITE_ENDED);
        return false;
    }

    private void hold(@Nullable HeldWrite write, FcFrame frame) {
        if (write != null && write.add(frame)) serve(write);
        else refuse();
    }

    private void serve(HeldWrite write) {
        if (waitingForRoom || write.serve(target)) return;
        waitingForRoom = true;
        target.whenRoom(() -> {
            waitingForRoom = false;
            List.copyOf(held.values()).forEach(this::serve);
        });
    }

    private void remember(int exchange, int tag, int real) {
        if (ids.length == 0) ids = new int[WriteFrames.EXCHANGES];
        ids[exchange] = tag << 16 | real;
    }

    private int tagOf(int exchange) {
        return ids.length == 0 ? 0 : ids[exchange] >>> 16;
    }

    private int realOf(int exchange) {
        return ids[exchange] & 0xFFFF;
    }

    private void drop(int exchange) {
        HeldWrite write = held.remove(exchange);
        if (write == null) return;
        int unserved = write.release();
        if (unserved > 0) discards.count(DiscardReason.WRITE_ENDED, unserved);
        account(-write.length());
    }

    private void account(int bytes) {
        heldBytes += bytes;
        wan.heldBytes.add(bytes);
    }

    private void dropSilent() {
        dropIf(write -> loop.nanoTime() - write.heardAt > WriteFrames.LONGEST_SILENCE.toNanos());
    }

    private void dropIf(Predicate<HeldWrite> over) {
        for (int exchange : List.copyOf(held.keySet())) {
            if (over.test(requireNonNull(held.get(exchange)))) drop(exchange);
        }
        if (held.isEmpty()) sweep.cancel();
    }
}
