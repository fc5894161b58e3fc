package ifcp.core;

import static ifcp.core.FcHeader.END_SEQUENCE;
import static ifcp.core.FcHeader.FILL_BYTES;
import static ifcp.core.FcHeader.FIRST_SEQUENCE;
import static ifcp.core.FcHeader.FROM_RESPONDER;
import static ifcp.core.FcHeader.LAST_SEQUENCE;
import static ifcp.core.FcHeader.PASS_INITIATIVE;
import static ifcp.core.FcHeader.RELATIVE_OFFSET;
import static ifcp.core.FcHeader.UNASSIGNED_EXCHANGE;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;

/**
 * Makes the frames of one sequence. The setters describe the last frame's header; earlier headers are derived from it.
 */
public final class FrameBuilder {
    private static final byte[] NONE = {};
    private static final int MAX_OPTIONAL_HEADERS = 16 + 32 + 64;

    private int routing;
    private int destination;
    private int source;
    private int classControl;
    private int type;
    private int control;
    private int sequenceId;
    private int dataFieldControl;
    private int firstCount;
    private int originatorExchange;
    private int responderExchange = UNASSIGNED_EXCHANGE;
    private int parameter;
    private boolean class2;
    private boolean startsSequence = true;
    private int eof = Delimiter.EOF_T;
    private byte[] optionalHeaders = NONE;
    private int laterDataFieldControl;
    private byte[] laterHeaders = NONE;

    private FrameBuilder() {}

    /** The sequence that opens an exchange and asks for an answer. */
    public static FrameBuilder request(int routing, int type, int destination, int source, int exchange) {
        FrameBuilder request = new FrameBuilder();
        request.routing = routing;
        request.type = type;
        request.destination = destination;
        request.source = source;
        request.originatorExchange = exchange;
        request.control = FIRST_SEQUENCE | END_SEQUENCE | PASS_INITIATIVE;
        return request;
    }

    /** The sequence that answers a request and ends its exchange, in the request's class. */
    public static FrameBuilder replyTo(FcFrame request) {
        FrameBuilder reply = request(
                request.routing() | 1,
                request.type(),
                /* destination= */ request.source(),
                /* source= */ request.destination(),
                request.originatorExchange());
        reply.control = FROM_RESPONDER | LAST_SEQUENCE | END_SEQUENCE | PASS_INITIATIVE;
        reply.responderExchange = request.responderExchange();
        reply.class2 = request.isClass2();
        // In class 2 the recipient's ACK carries the EOFt.
        reply.eof = reply.class2 ? Delimiter.EOF_N : Delimiter.EOF_T;
        return reply;
    }

    /** A builder with the headers of the sequence from {@code first} to {@code last}, for sending another payload. */
    public static FrameBuilder like(FcFrame first, FcFrame last) {
        FrameBuilder copy =
                request(first.routing(), first.type(), first.destination(), first.source(), first.originatorExchange());
        copy.classControl = first.classControl();
        copy.control = last.control() & ~FILL_BYTES;
        copy.sequenceId = first.sequenceId();
        copy.dataFieldControl = first.dataFieldControl();
        copy.optionalHeaders = first.optionalHeaders();
        copy.firstCount = first.sequenceCount();
        copy.responderExchange = first.responderExchange();
        copy.parameter = first.parameter();
        copy.class2 = first.isClass2();
        copy.eof = last.eof();
        return copy;
    }

    /** A class 2 link control frame that answers one frame, within that frame's sequence. */
    static FrameBuilder linkControl(int routing, int type, FcFrame answered, boolean terminates) {
        FrameBuilder answer = replyTo(answered).routing(routing).type(type).sequenceId(answered.sequenceId());
        answer.control =
                (answered.control() ^ (FROM_RESPONDER | FcHeader.FROM_RECIPIENT)) & ~(FILL_BYTES | RELATIVE_OFFSET);
        answer.firstCount = answered.sequenceCount();
        answer.startsSequence = false;
        answer.eof = terminates ? Delimiter.EOF_T : Delimiter.EOF_N;
        return answer;
    }

    public FrameBuilder routing(int routing) {
        this.routing = routing;
        return this;
    }

    FrameBuilder type(int type) {
        this.type = type;
        return this;
    }

    public FrameBuilder destination(int destination) {
        this.destination = destination;
        return this;
    }

    public FrameBuilder control(int control) {
        this.control = control;
        return this;
    }

    public FrameBuilder sequenceId(int sequenceId) {
        this.sequenceId = sequenceId;
        return this;
    }

    public FrameBuilder responderExchange(int responderExchange) {
        this.responderExchange = responderExchange;
        return this;
    }

    public FrameBuilder firstCount(int firstCount) {
        this.firstCount = firstCount;
        return this;
    }

    public FrameBuilder parameter(int parameter) {
        this.parameter = parameter;
        return this;
    }

    /** Sets CS_CTL, and the bit of F_CTL that makes it a priority. */
    public FrameBuilder classControl(int classControl, boolean isPriority) {
        this.classControl = classControl;
        control = isPriority ? control | FcHeader.PRIORITY : control & ~FcHeader.PRIORITY;
        return this;
    }

    /** DF_CTL and the optional headers of the first frame. */
    public FrameBuilder firstHeaders(int dataFieldControl, byte[] headers) {
        this.dataFieldControl = dataFieldControl;
        optionalHeaders = headers;
        return this;
    }

    /** DF_CTL and the optional headers of all later frames. A sequence under way uses them from its next frame on. */
    public FrameBuilder laterHeaders(int dataFieldControl, byte[] headers) {
        laterDataFieldControl = dataFieldControl;
        laterHeaders = headers;
        return this;
    }

    /** The whole sequence as one frame on the heap. */
    public FcFrame build(byte[] payload) {
        ByteBuf space =
                Unpooled.wrappedBuffer(new byte[FcFrame.MIN_LENGTH + optionalHeaders.length + payload.length + 3]);
        return write(space, new FcFrame(), Unpooled.wrappedBuffer(payload), 0, payload.length, 0);
    }

    /** Lends the sink one frame after another, each with at most {@code maxPayload} bytes, a multiple of four. */
    public void send(ByteBuf payload, int maxPayload, FrameSink sink) {
        send(payload, maxPayload, maxPayload, sink);
    }

    /** Sends a sequence whose first frame has a different payload limit than the others. */
    public void send(ByteBuf payload, int maxFirst, int maxOthers, FrameSink sink) {
        for (Sequence frames = sequence(payload, maxFirst, maxOthers); frames.hasNext(); ) sink.send(frames.next());
    }

    /** Makes the frames one at a time, for a sender that may have to pause between them. */
    public Sequence sequence(ByteBuf payload, int maxFirst, int maxOthers) {
        return new Sequence(payload, maxFirst, maxOthers);
    }

    /**
     * Makes each frame on demand, from what the payload holds at that moment. A frame is valid until the next is made.
     */
    public final class Sequence {
        private final ByteBuf payload;
        private final int maxFirst;
        private final int maxOthers;
        private final ByteBuf space;
        private final FcFrame frame = new FcFrame();
        private int offset;
        private int index;

        private Sequence(ByteBuf payload, int maxFirst, int maxOthers) {
            this.payload = payload;
            this.maxFirst = maxFirst;
            this.maxOthers = maxOthers;
            int largest = Math.min(Math.max(maxFirst, maxOthers), payload.readableBytes());
            space = Unpooled.wrappedBuffer(new byte[FcFrame.MIN_LENGTH + MAX_OPTIONAL_HEADERS + largest + 3]);
        }

        public boolean hasNext() {
            return index == 0 || offset < payload.readableBytes();
        }

        /** The payload offset at which the next frame ends. */
        public int nextEnd() {
            return Math.min(offset + (index == 0 ? maxFirst : maxOthers), payload.readableBytes());
        }

        public FcFrame next() {
            return nextUpTo(nextEnd());
        }

        /** How many payload bytes the frames so far have carried. */
        public int sent() {
            return offset;
        }

        /**
         * The next frame, ending at this offset, which may be before {@link #nextEnd}. Only the last frame may end
         * inside a word.
         */
        public FcFrame nextUpTo(int end) {
            int start = offset;
            offset = end;
            return write(space, frame, payload, start, offset - start, index++);
        }
    }

    private FcFrame write(ByteBuf space, FcFrame frame, ByteBuf payload, int offset, int length, int index) {
        boolean first = index == 0;
        boolean last = offset + length == payload.readableBytes();
        int fill = -length & FILL_BYTES;
        space.clear()
                .writeByte(routing)
                .writeMedium(destination)
                .writeByte(classControl)
                .writeMedium(source)
                .writeByte(type)
                .writeMedium(last ? control | fill : control & ~(END_SEQUENCE | PASS_INITIATIVE | LAST_SEQUENCE))
                .writeByte(sequenceId)
                .writeByte(first ? dataFieldControl : laterDataFieldControl)
                .writeShort(firstCount + index)
                .writeShort(originatorExchange)
                .writeShort(responderExchange)
                .writeInt((control & RELATIVE_OFFSET) == 0 ? parameter : parameter + offset)
                .writeBytes(first ? optionalHeaders : laterHeaders)
                .writeBytes(payload, payload.readerIndex() + offset, length)
                .writeZero(fill + Crc.LENGTH);
        int initiate = class2 ? Delimiter.SOF_I2 : Delimiter.SOF_I3;
        int normal = class2 ? Delimiter.SOF_N2 : Delimiter.SOF_N3;
        frame.wrap(
                space,
                0,
                space.writerIndex(),
                first && startsSequence ? initiate : normal,
                last ? eof : Delimiter.EOF_N);
        frame.renewCrc();
        return frame;
    }
}
