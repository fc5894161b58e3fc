package ifcp.els;

import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.els.FieldLayout.Field;
import ifcp.els.FieldLayout.Rule;
import ifcp.fabric.Farp;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;

/** The layout of FARP-REQ for translation. The switch broadcasts the request by {@link Farp}. */
public final class FarpRequest {
    static final FieldLayout LAYOUT = FieldLayout.of(Farp.LENGTH, field(Farp.REQUESTER), field(Farp.RESPONDER));

    private FarpRequest() {}

    /** @deprecated use {@link Farp#requester} */
    @Deprecated
    @SuppressWarnings("InlineMeSuggester")
    public static Optional<Wwn> requester(FcFrame frame) {
        return Farp.requester(frame);
    }

    /** @deprecated use {@link Farp#forRecipient} */
    @Deprecated
    @SuppressWarnings("InlineMeSuggester")
    public static FcFrame forRecipient(FcFrame frame, Function<Wwn, OptionalInt> addressOf) {
        return Farp.forRecipient(frame, addressOf);
    }

    private static Field field(Farp.NamedPort port) {
        return new Field(port.addressOffset(), Rule.NAMED_PORT, port.nameOffset());
    }
}
