package ifcp.wan;

import static java.util.Objects.requireNonNull;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.FcpFields;
import ifcp.core.FrameSink;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import io.netty.util.collection.IntObjectHashMap;
import io.netty.util.collection.IntObjectMap;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The initiator's end of write acceleration: asks for a write's data at once, under an RX_ID of its own, the tag. Every
 * frame that holds a tag crosses with a mark, so that the far gateway never takes one for the target's RX_ID.
 */
final class TargetProxy {
    private final class Write {
        private final int length;
        private final long unit;
        private long heardAt = loop.nanoTime();
        private boolean sending = true;

        /** A target may refuse the command at once, but must not speak while the initiator has the initiative. */
        private @Nullable FcFrame earlyStatus;

        Write(int length, long unit) {
            this.length = length;
            this.unit = unit;
        }
    }

    private final Loop loop;
    private final FrameSink initiator;
    private final Wan wan;
    private final Discards discards;
    private final IntObjectMap<Write> open = new IntObjectHashMap<>(0);
    private final Alarm sweep;

    /** By OX_ID, and zero for none. A tag stays until its OX_ID is used again, since RRQ comes long after the end. */
    private char[] tags = {};

    private int lastTag;
    private int window;
    private int promised;

    TargetProxy(Loop loop, FrameSink initiator, Wan wan, Discards discards) {
        this.loop = loop;
        this.initiator = initiator;
        this.wan = wan;
        this.discards = discards;
        sweep = new Alarm(loop);
    }

    /** How many bytes of unfinished writes the far gateway will hold. */
    void setWindow(int bytes) {
        window = bytes;
    }

    /** A frame that the local port sends as an originator. Returns whether it crosses with the mark. */
    boolean onOriginatorFrame(FcFrame frame) {
        int exchange = frame.originatorExchange();
        if (WriteFrames.opensExchange(frame)) {
            end(exchange, false);
            if (tags.length != 0) tags[exchange] = 0;
            return accelerate(frame) || refersToTag(frame);
        }
        if (tagOf(exchange) == 0) return false;
        Write write = open.get(exchange);
        if (frame.routing() == FcHeader.R_CTL_ABTS) {
            frame.setResponderExchange(tagOf(exchange));
            end(exchange, true);
        } else if (write != null && frame.routing() == FcHeader.R_CTL_DATA && frame.endsSequence()) {
            write.sending = false;
            if (write.earlyStatus != null) end(exchange, true);
        }
        return true;
    }

    /** A frame that the remote port sends as a responder. Returns whether it is to be delivered now. */
    boolean onResponderFrame(FcFrame frame) {
        int exchange = frame.originatorExchange();
        if (tagOf(exchange) != 0 && frame.responderExchange() != tagOf(exchange)) {
            // It answers an earlier command with this OX_ID.
            discards.count(DiscardReason.WRITE_ENDED);
            return false;
        }
        Write write = open.get(exchange);
        boolean status = WriteFrames.is(frame, FcpFields.R_CTL_STATUS);
        if (write == null || !(status || frame.routing() == FcHeader.R_CTL_ABTS)) return true;
        if (status && write.sending && write.earlyStatus == null && frame.endsSequence()) {
            write.earlyStatus = frame.copy();
            loop.schedule(FcTimeouts.E_D_TOV, () -> {
                if (open.get(exchange) == write) end(exchange, true);
            });
            return false;
        }
        end(exchange, true);
        return true;
    }

    void endAll(LongPredicate ofUnit) {
        endIf(write -> ofUnit.test(write.unit));
    }

    private boolean accelerate(FcFrame command) {
        int length = WriteFrames.lengthOfPlainWrite(command);
        if (length == 0 || command.responderExchange() != FcHeader.UNASSIGNED_EXCHANGE) return false;
        if (length > window - promised) {
            wan.unaccelerated.increment();
            return false;
        }
        if (tags.length == 0) tags = new char[WriteFrames.EXCHANGES];
        lastTag = lastTag % (FcHeader.UNASSIGNED_EXCHANGE - 1) + 1;
        tags[command.originatorExchange()] = (char) lastTag;
        open.put(command.originatorExchange(), new Write(length, WriteFrames.unitOf(command)));
        promised += length;
        wan.accelerated.increment();
        if (!sweep.isSet()) sweep.repeat(WriteFrames.LONGEST_SILENCE.dividedBy(5), this::forgetSilent);
        initiator.send(FcpFields.transferReady(command, lastTag, command.sequenceId() + 1, length));
        command.setResponderExchange(lastTag);
        return true;
    }

    private boolean refersToTag(FcFrame request) {
        int at = WriteFrames.exchangeNamedAt(request);
        if (at == WriteFrames.NOWHERE || WriteFrames.originatorNamedIn(request) != request.source()) return false;
        int exchange = request.payloadWord(at) >>> 16;
        int responder = request.payloadWord(at) & 0xFFFF;
        int tag = tagOf(exchange);
        if (tag == 0) return false;
        if (responder == FcHeader.UNASSIGNED_EXCHANGE) request.setPayloadWord(at, exchange << 16 | tag);
        Write write = open.get(exchange);
        if (write != null) write.heardAt = loop.nanoTime();
        if (WriteFrames.isRetransmissionRequest(request)) end(exchange, true);
        return true;
    }

    private int tagOf(int exchange) {
        return tags.length == 0 ? 0 : tags[exchange];
    }

    private void end(int exchange, boolean statusIsWanted) {
        Write write = open.remove(exchange);
        if (write == null) return;
        promised -= write.length;
        if (write.earlyStatus == null) return;
        if (statusIsWanted) initiator.send(write.earlyStatus);
        else discards.count(DiscardReason.WRITE_ENDED);
    }

    private void forgetSilent() {
        endIf(write -> loop.nanoTime() - write.heardAt > WriteFrames.LONGEST_SILENCE.toNanos());
    }

    private void endIf(Predicate<Write> over) {
        for (int exchange : List.copyOf(open.keySet())) {
            if (over.test(requireNonNull(open.get(exchange)))) end(exchange, false);
        }
        if (open.isEmpty()) sweep.cancel();
    }
}
