package ifcp.els;

import ifcp.core.Wwn;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;

/** Where a link service's payload holds N_Port IDs, and how they are written between gateways (RFC 4172 section 7.2). */
sealed interface Layout permits FieldLayout, PagedLayout {
    int SENDER = 1;
    int RECIPIENT = 2;
    int BY_NAME = 3;

    /** The two ports of the session, as this gateway addresses them. */
    record Ends(int sender, int recipient) {}

    /** A received payload without its supplemental data, and the offsets that wait for the address of a named port. */
    record Received(ByteBuf payload, Map<Integer, Wwn> unresolved) {}

    /** Whether this payload, in either form, has anything to translate. */
    boolean applies(byte[] payload);

    byte[] toWire(byte[] payload, Ends ends, IntFunction<Optional<Wwn>> nameAt) throws Untranslatable;

    Received fromWire(byte[] wire, Ends ends) throws Untranslatable;

    static int address(byte[] payload, int offset) {
        return Unpooled.wrappedBuffer(payload).getUnsignedMedium(offset);
    }

    static void setAddress(byte[] payload, int offset, int address) {
        Unpooled.wrappedBuffer(payload).setMedium(offset, address);
    }
}
