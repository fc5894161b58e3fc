package ifcp.els;

import ifcp.core.Wwn;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;

/** TPRLO and its accept: any number of pages, each of which grows by a port name between gateways. */
record PagedLayout() implements Layout {
    static final int HEADER = 4;
    static final int PAGE = 16;
    static final int WIRE_PAGE = 24;

    private static final int FLAGS = 2;
    private static final int THIRD_PARTY = 13;
    private static final int THIRD_PARTY_VALID = 0x20;
    private static final int GLOBAL = 0x10;

    @Override
    public boolean applies(byte[] payload) {
        if (payload.length == HEADER) return false;
        return payload.length != HEADER + PAGE || (payload[HEADER + FLAGS] & (THIRD_PARTY_VALID | GLOBAL)) != GLOBAL;
    }

    @Override
    public byte[] toWire(byte[] payload, Ends ends, IntFunction<Optional<Wwn>> nameAt) throws Untranslatable {
        int pages = pages(payload, PAGE);
        ByteBuffer wire = ByteBuffer.allocate(HEADER + pages * WIRE_PAGE).put(payload, 0, HEADER);
        for (int page = HEADER; page < payload.length; page += PAGE) {
            boolean named = (payload[page + FLAGS] & THIRD_PARTY_VALID) != 0;
            Optional<Wwn> name = nameAt.apply(Layout.address(payload, page + THIRD_PARTY));
            wire.put(payload, page, THIRD_PARTY)
                    .putShort((short) 0)
                    .put((byte) (named ? BY_NAME : 0))
                    .putLong(named ? name.orElseThrow(Untranslatable::address).bits() : 0);
        }
        return wire.array();
    }

    @Override
    public Received fromWire(byte[] wire, Ends ends) throws Untranslatable {
        ByteBuffer payload =
                ByteBuffer.allocate(HEADER + pages(wire, WIRE_PAGE) * PAGE).put(wire, 0, HEADER);
        Map<Integer, Wwn> unresolved = new HashMap<>();
        for (int page = HEADER; page < wire.length; page += WIRE_PAGE) {
            if ((wire[page + FLAGS] & THIRD_PARTY_VALID) != 0) {
                unresolved.put(
                        payload.position() + THIRD_PARTY,
                        new Wwn(ByteBuffer.wrap(wire).getLong(page + PAGE)));
            }
            payload.put(wire, page, PAGE);
        }
        return new Received(Unpooled.wrappedBuffer(payload.array()), unresolved);
    }

    /** The first word gives the payload's length as the device sent it, even in the longer form between gateways. */
    private static int pages(byte[] payload, int pageLength) throws Untranslatable {
        int pages = (payload.length - HEADER) / pageLength;
        if (payload.length != HEADER + pages * pageLength
                || payload[1] != PAGE
                || ByteBuffer.wrap(payload).getChar(2) != HEADER + pages * PAGE) {
            throw Untranslatable.length();
        }
        return pages;
    }
}
