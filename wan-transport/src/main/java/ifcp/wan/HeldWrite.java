package ifcp.wan;

import ifcp.core.BoundedSink;
import ifcp.core.Buffers;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcpFields;
import ifcp.core.FrameBuilder;
import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** The data of one accelerated write, from its arrival until its end, so that the target may ask for any part of it in any order. */
final class HeldWrite {
    /**
     * The bits of DF_CTL for the Network, Association and Device headers. An ESP header cannot be copied to other
     * frames.
     */
    private static final int REPEATABLE_HEADERS = 0x33;

    /** The optional headers of a frame. */
    private static final class Headers {
        private static final Headers NONE = new Headers(0, new byte[0]);

        private final int control;
        private final byte[] bytes;

        Headers(int control, byte[] bytes) {
            this.control = control;
            this.bytes = bytes;
        }

        static Headers of(FcFrame frame) {
            return frame.dataFieldControl() == 0
                    ? NONE
                    : new Headers(frame.dataFieldControl(), frame.optionalHeaders());
        }

        boolean match(FcFrame frame) {
            return frame.dataFieldControl() == control && frame.optionalHeadersEqual(bytes);
        }
    }

    private record Burst(FcFrame request, int offset, int length) {}

    private record Replay(FrameBuilder header, FrameBuilder.Sequence frames) {}

    private final int length;
    private @Nullable ByteBuf data;
    private int framesTaken;

    /** The initiator has passed the initiative, or one of its frames is missing. */
    private boolean expectsNoMore;

    // How the initiator made its frames, and so how the target expects them.
    private int classControl;
    private boolean isPriority;
    private int firstCount;
    private int sequenceId;
    private Headers firstHeaders = Headers.NONE;
    private Headers laterHeaders = Headers.NONE;
    private int largestDataField = 4;

    private @Nullable Burst asked;
    private @Nullable Replay replay;
    private int bursts;
    private int framesServed;
    private int nextCount;
    private int servedTo;

    HeldWrite(int length) {
        this.length = length;
    }

    int length() {
        return length;
    }

    int framesServed() {
        return framesServed;
    }

    int framesTaken() {
        return framesTaken;
    }

    /** Whether the initiator's data has no gap so far, and has not ended. */
    boolean expectsMore() {
        return !expectsNoMore && (data == null || data.writerIndex() < length);
    }

    /** Whether the target waits for a burst, or for the rest of one. */
    boolean isAskedFor() {
        return asked != null && sent() < asked.length();
    }

    /**
     * Returns false unless the frame is the next one of the write's only data sequence, and its headers can be
     * reproduced.
     */
    boolean add(FcFrame frame) {
        boolean taken = take(frame);
        expectsNoMore |= !taken || (frame.endsSequence() && frame.has(FcHeader.PASS_INITIATIVE));
        return taken;
    }

    private boolean take(FcFrame frame) {
        if ((frame.dataFieldControl() & ~REPEATABLE_HEADERS) != 0 || !isNext(frame)) return false;
        if (data == null) {
            data = Buffers.direct(length);
            classControl = frame.classControl();
            isPriority = frame.has(FcHeader.PRIORITY);
            firstCount = frame.sequenceCount();
            nextCount = firstCount;
            sequenceId = frame.sequenceId();
            firstHeaders = Headers.of(frame);
        } else if (framesTaken == 1) {
            laterHeaders = Headers.of(frame);
        } else if (!laterHeaders.match(frame)) {
            return false;
        }
        // The initiator knows what the target can receive.
        largestDataField = Math.max(largestDataField, frame.length() - FcFrame.MIN_LENGTH);
        frame.appendPayloadTo(data);
        framesTaken++;
        return true;
    }

    private boolean isNext(FcFrame frame) {
        int taken = data == null ? 0 : data.writerIndex();
        boolean follows = data == null
                ? frame.startsSequence()
                : frame.sequenceId() == sequenceId && frame.sequenceCount() == ((firstCount + framesTaken) & 0xFFFF);
        // An offset says where the data belongs, even if the initiator has begun another sequence.
        boolean placed = frame.has(FcHeader.RELATIVE_OFFSET) ? frame.parameter() == taken : follows;
        return placed && frame.payloadLength() <= length - taken;
    }

    /** False if the target asks for what the write does not have. */
    boolean ask(FcFrame transferReady) {
        if (transferReady.payloadLength() < 8) return false;
        int offset = transferReady.payloadWord(0);
        int wanted = transferReady.payloadWord(4);
        if (offset < 0 || wanted <= 0 || wanted > length - offset) return false;
        asked = new Burst(transferReady.copy(), offset, wanted);
        replay = null;
        return true;
    }

    /** Whether the next frame that the target has asked for is here. */
    boolean canServe() {
        if (asked == null || data == null || sent() == asked.length()) return false;
        return asked.offset() + nextEnd(asked) <= data.writerIndex();
    }

    /** Sends as much of the burst as has come. Returns false if it had to stop for lack of room. */
    boolean serve(BoundedSink target) {
        while (asked != null && data != null && canServe()) {
            if (!target.hasRoom()) return false;
            if (replay == null) replay = beginReplay(asked, data);
            int end = nextEnd(asked);
            servedTo = Math.max(servedTo, asked.offset() + end);
            framesServed++;
            nextCount++;
            replay.header().laterHeaders(laterHeaders.control, laterHeaders.bytes);
            target.send(replay.frames().nextUpTo(end));
        }
        return true;
    }

    private Replay beginReplay(Burst burst, ByteBuf held) {
        // If the initiator began at SEQ_CNT zero, so does each burst. Otherwise the count continues: from the target's
        // XFER_RDY if that has a count, and else from the last burst.
        int targetsCount = burst.request().sequenceCount();
        if (firstCount == 0) nextCount = 0;
        else if (targetsCount != 0) nextCount = targetsCount + 1;
        FrameBuilder header = FcpFields.burst(burst.request(), burst.offset())
                .sequenceId(sequenceId + bursts++)
                .firstCount(nextCount)
                .classControl(classControl, isPriority)
                .firstHeaders(firstHeaders.control, firstHeaders.bytes);
        return new Replay(
                header,
                header.sequence(held.slice(burst.offset(), burst.length()), FcFrame.MAX_DATA, FcFrame.MAX_DATA));
    }

    private int sent() {
        return replay == null ? 0 : replay.frames().sent();
    }

    private int nextEnd(Burst burst) {
        Headers headers = sent() == 0 ? firstHeaders : laterHeaders;
        return Math.min(burst.length(), sent() + Math.max(4, largestDataField - headers.bytes.length));
    }

    /** Frees the data, and returns how many frames of it the target never got. */
    int release() {
        if (data == null) return 0;
        int unserved = Math.ceilDiv(data.writerIndex() - servedTo, largestDataField);
        data.release();
        data = null;
        return unserved;
    }
}
