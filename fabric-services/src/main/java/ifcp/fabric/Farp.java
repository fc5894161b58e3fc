package ifcp.fabric;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FrameBuilder;
import ifcp.core.Wwn;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;

/** FARP-REQ, the one link service that is broadcast. Its payload gives a port name beside each address. */
public final class Farp {
    public static final int LENGTH = 76;
    public static final NamedPort REQUESTER = new NamedPort(5, 12);
    public static final NamedPort RESPONDER = new NamedPort(9, 28);

    /** Where the payload holds a port's address and its name. */
    public record NamedPort(int addressOffset, int nameOffset) {}

    private Farp() {}

    /** Empty if the frame is not a whole FARP-REQ. */
    public static Optional<Wwn> requester(FcFrame frame) {
        if (!frame.isElsRequest(Els.FARP_REQ) || frame.payloadLength() < LENGTH) return Optional.empty();
        return Optional.of(new Wwn(ByteBuffer.wrap(frame.payload()).getLong(REQUESTER.nameOffset())));
    }

    /** A copy with the addresses by which one recipient knows the named ports, or zero where it knows none. */
    public static FcFrame forRecipient(FcFrame frame, Function<Wwn, OptionalInt> addressOf) {
        ByteBuf payload = Unpooled.wrappedBuffer(frame.payload());
        for (NamedPort port : List.of(REQUESTER, RESPONDER)) {
            if (payload.getUnsignedMedium(port.addressOffset()) == 0) continue;
            Wwn name = new Wwn(payload.getLong(port.nameOffset()));
            payload.setMedium(port.addressOffset(), addressOf.apply(name).orElse(0));
        }
        return FrameBuilder.like(frame, frame).build(payload.array());
    }
}
