package ifcp.fabric.fdmi;

import ifcp.core.CommonTransport;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.FrameBuilder;
import ifcp.core.FrameSink;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Answers the Common Transport requests that one device sends to the management server. */
public final class FdmiServer {
    private static final int LONGEST_REQUEST = 8192;

    private static final int INVALID_VERSION = 0x02;
    private static final int INVALID_SIZE = 0x04;
    private static final int BUSY = 0x05;
    private static final int UNABLE = 0x09;
    private static final int NOT_SUPPORTED = 0x0B;

    @FunctionalInterface
    public interface Zoning {
        /** Gives the registrations of the other local ports that the device may see, or nothing if iSNS is late. */
        void whenKnown(Consumer<Optional<List<FdmiRegistration>>> then);
    }

    @FunctionalInterface
    private interface Answer {
        byte[] body() throws FdmiRefusal;
    }

    /** A request whose last frame is still to come. A full registration may not fit into one frame. */
    private record Unfinished(int exchange, int sequence, int nextCount, ByteArrayOutputStream bytes) {
        boolean continuesWith(FcFrame frame) {
            return frame.originatorExchange() == exchange
                    && frame.sequenceId() == sequence
                    && frame.sequenceCount() == nextCount;
        }
    }

    private final FdmiRegistration registration;
    private final Zoning zoning;
    private final FrameSink device;
    private final int receiveSize;
    private final Discards discards;
    private @Nullable Unfinished unfinished;

    public FdmiServer(
            FdmiRegistration registration, Zoning zoning, FrameSink device, int receiveSize, Discards discards) {
        this.registration = registration;
        this.zoning = zoning;
        this.device = device;
        this.receiveSize = receiveSize;
        this.discards = discards;
    }

    public void serve(FcFrame frame) {
        ByteArrayOutputStream bytes;
        if (frame.startsSequence() && frame.payloadLength() >= CommonTransport.LENGTH) {
            bytes = new ByteArrayOutputStream();
        } else if (!frame.startsSequence() && unfinished != null && unfinished.continuesWith(frame)) {
            bytes = unfinished.bytes();
            unfinished = null;
        } else {
            discards.count(DiscardReason.UNSERVED_REQUEST);
            return;
        }
        if (bytes.size() <= LONGEST_REQUEST) bytes.writeBytes(frame.payload());
        if (frame.endsSequence()) {
            answer(ByteBuffer.wrap(bytes.toByteArray()), FrameBuilder.replyTo(frame));
            return;
        }
        if (unfinished != null) discards.count(DiscardReason.UNSERVED_REQUEST);
        unfinished = new Unfinished(
                frame.originatorExchange(), frame.sequenceId(), (frame.sequenceCount() + 1) & 0xFFFF, bytes);
    }

    private void answer(ByteBuffer request, FrameBuilder reply) {
        Consumer<byte[]> respond = message -> reply.send(Unpooled.wrappedBuffer(message), receiveSize, device);
        CommonTransport header = CommonTransport.read(request);
        FdmiCommand command = FdmiCommand.of(header).orElse(null);
        if (header.revision() != CommonTransport.REVISION) {
            respond.accept(header.reject(INVALID_VERSION, 0));
        } else if (command == null) {
            respond.accept(header.reject(NOT_SUPPORTED, 0));
        } else if (request.limit() > LONGEST_REQUEST) {
            respond.accept(header.reject(INVALID_SIZE, 0));
        } else if (command.isQuery()) {
            zoning.whenKnown(zoned -> respond.accept(
                    zoned.isEmpty()
                            ? header.reject(BUSY, 0)
                            : message(
                                    header,
                                    () -> new FdmiQueries(registration, zoned.get()).answer(command, request))));
        } else {
            respond.accept(message(header, () -> {
                registration.apply(command, request);
                return new byte[0];
            }));
        }
    }

    private static byte[] message(CommonTransport request, Answer answer) {
        try {
            return request.accept(answer.body());
        } catch (FdmiRefusal refusal) {
            return request.reject(UNABLE, refusal.explanation());
        } catch (BufferUnderflowException _) {
            return request.reject(INVALID_SIZE, 0);
        }
    }
}
