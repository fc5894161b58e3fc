package ifcp.els;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FrameBuilder;
import ifcp.core.Wwn;
import ifcp.els.FieldLayout.Field;
import ifcp.els.FieldLayout.Rule;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;

/** FARP-REQ, the one link service that is broadcast. It names the ports whose addresses it carries. */
public final class FarpRequest {
    static final FieldLayout LAYOUT =
            FieldLayout.of(76, new Field(5, Rule.NAMED_PORT, 12), new Field(9, Rule.NAMED_PORT, 28));

    private FarpRequest() {}

    /** Empty if the frame is not a whole FARP-REQ. */
    public static Optional<Wwn> requester(FcFrame frame) {
        if (!frame.isElsRequest(Els.FARP_REQ) || frame.payloadLength() < LAYOUT.minimumLength())
            return Optional.empty();
        return Optional.of(nameAt(frame.payload(), LAYOUT.fields().getFirst()));
    }

    /** A copy with the addresses that one recipient knows the named ports by, or zero where it knows none. */
    public static FcFrame forRecipient(FcFrame frame, Function<Wwn, OptionalInt> addressOf) {
        byte[] payload = frame.payload();
        for (Field field : LAYOUT.fields()) {
            if (Layout.address(payload, field.offset()) == 0) continue;
            Layout.setAddress(
                    payload,
                    field.offset(),
                    addressOf.apply(nameAt(payload, field)).orElse(0));
        }
        return FrameBuilder.like(frame, frame).build(payload);
    }

    private static Wwn nameAt(byte[] payload, Field field) {
        return new Wwn(ByteBuffer.wrap(payload).getLong(field.nameOffset()));
    }
}
