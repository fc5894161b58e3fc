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
    private record Burst(FcFrame request, int offset, int length) {}

    private final int length;
    private final long unit;
    private @Nullable ByteBuf data;
    private int frames;
    private int frameSize;
    private int firstCount;
    private int sequenceId;
    private @Nullable Burst asked;
    private FrameBuilder.@Nullable Sequence serving;
    private int servedTo;
    long heardAt;

    HeldWrite(int length, long unit, long now) {
        this.length = length;
        this.unit = unit;
        heardAt = now;
    }

    int length() {
        return length;
    }

    long unit() {
        return unit;
    }

    boolean wasAskedFor() {
        return asked != null;
    }

    boolean isWhole() {
        return data != null && data.writerIndex() == length;
    }

    /** False unless it is exactly the next frame of the one sequence that was asked for. */
    boolean add(FcFrame frame) {
        if (data == null) {
            if (!frame.startsSequence()) return false;
            data = Buffers.direct(length);
            // The initiator knows what the target can receive.
            frameSize = Math.max(4, (frame.payloadLength() + 3) & ~3);
            firstCount = frame.sequenceCount();
            sequenceId = frame.sequenceId();
        }
        boolean next = frame.sequenceCount() == ((firstCount + frames) & 0xFFFF)
                && (!frame.has(FcHeader.RELATIVE_OFFSET) || frame.parameter() == data.writerIndex());
        if (!next || frame.payloadLength() > data.writableBytes()) return false;
        frame.appendPayloadTo(data);
        frames++;
        return true;
    }

    /** False if the target asks for what the write does not have. */
    boolean ask(FcFrame transferReady) {
        if (transferReady.payloadLength() < 8) return false;
        int offset = transferReady.payloadWord(0);
        int wanted = transferReady.payloadWord(4);
        if (offset < 0 || wanted <= 0 || wanted > length - offset) return false;
        asked = new Burst(transferReady.copy(), offset, wanted);
        serving = null;
        return true;
    }

    /** Sends as much of the burst as has come. Returns false if it had to stop for lack of room. */
    boolean serve(BoundedSink target) {
        if (asked == null || data == null) return true;
        if (serving == null) {
            // An initiator that counts its frames through the whole exchange has told the target to expect that.
            serving = FcpFields.burst(asked.request(), asked.offset())
                    .sequenceId(sequenceId++)
                    .firstCount(firstCount == 0 ? 0 : asked.request().sequenceCount() + 1)
                    .sequence(data.slice(asked.offset(), asked.length()), frameSize, frameSize);
        }
        while (serving.hasNext() && asked.offset() + serving.nextEnd() <= data.writerIndex()) {
            if (!target.hasRoom()) return false;
            servedTo = Math.max(servedTo, asked.offset() + serving.nextEnd());
            target.send(serving.next());
        }
        return true;
    }

    /** Frees the data, and returns how many frames of it the target never got. */
    int release() {
        if (data == null) return 0;
        int unserved = Math.ceilDiv(data.writerIndex() - servedTo, frameSize);
        data.release();
        data = null;
        return unserved;
    }
}
