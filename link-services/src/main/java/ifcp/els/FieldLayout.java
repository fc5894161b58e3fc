package ifcp.els;

import ifcp.core.Wwn;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;

/** A payload with addresses at fixed offsets. */
record FieldLayout(int minimumLength, List<Field> fields) implements Layout {
    private static final int NAME_LENGTH = 8;

    enum Rule {
        /** Always type 1. */
        SENDER_ONLY,
        /** Always type 2. */
        RECIPIENT_ONLY,
        /** Type 1 or 2. */
        EITHER_END,
        /** Type 1, 2 or 3. If any such field is of type 3, a name or zeros is appended for each. */
        ANY_PORT,
        /** Type 3 with the name appended, if the flag byte before the address is set. */
        FLAGGED_PORT,
        /** Type 3 with the name already in the payload. Zero, for an address not yet known, stays zero. */
        NAMED_PORT,
        /** A hard address, which means nothing in another region. */
        CLEARED
    }

    record Field(int offset, Rule rule, int nameOffset) {
        Field(int offset, Rule rule) {
            this(offset, rule, 0);
        }

        private boolean appendsName() {
            return rule == Rule.ANY_PORT || rule == Rule.FLAGGED_PORT;
        }
    }

    static FieldLayout of(int minimumLength, Field... fields) {
        return new FieldLayout(minimumLength, List.of(fields));
    }

    @Override
    public boolean applies(byte[] payload) {
        if (payload.length < minimumLength) return true;
        return fields.stream().anyMatch(field -> field.rule() != Rule.FLAGGED_PORT || payload[field.offset() - 1] != 0);
    }

    @Override
    public byte[] toWire(byte[] payload, Ends ends, IntFunction<Optional<Wwn>> nameAt) throws Untranslatable {
        if (payload.length < minimumLength) throw Untranslatable.length();
        ByteBuffer wire =
                ByteBuffer.allocate(payload.length + NAME_LENGTH * appendable()).put(payload);
        boolean supplemented = false;
        for (Field field : fields) {
            int address = Layout.address(payload, field.offset());
            int type = typeOf(field.rule(), address, ends);
            Layout.setAddress(wire.array(), field.offset(), type);
            if (!field.appendsName()) continue;
            wire.putLong(
                    type == BY_NAME
                            ? nameAt.apply(address)
                                    .orElseThrow(Untranslatable::address)
                                    .bits()
                            : 0);
            supplemented |= type == BY_NAME;
        }
        return supplemented ? wire.array() : Arrays.copyOf(wire.array(), payload.length);
    }

    private static int typeOf(Rule rule, int address, Ends ends) throws Untranslatable {
        int asAnEnd = address == ends.sender() ? SENDER : address == ends.recipient() ? RECIPIENT : BY_NAME;
        if (rule == Rule.EITHER_END && asAnEnd == BY_NAME) throw Untranslatable.address();
        return switch (rule) {
            case SENDER_ONLY -> SENDER;
            case RECIPIENT_ONLY -> RECIPIENT;
            case EITHER_END, ANY_PORT -> asAnEnd;
            case FLAGGED_PORT -> BY_NAME;
            case NAMED_PORT -> address == 0 ? 0 : BY_NAME;
            case CLEARED -> 0;
        };
    }

    @Override
    public Received fromWire(byte[] wire, Ends ends) throws Untranslatable {
        if (wire.length < minimumLength) throw Untranslatable.length();
        boolean supplemented = fields.stream()
                .anyMatch(field -> field.appendsName() && Layout.address(wire, field.offset()) == BY_NAME);
        int length = wire.length - (supplemented ? NAME_LENGTH * appendable() : 0);
        if (length < minimumLength) throw Untranslatable.length();
        byte[] payload = Arrays.copyOf(wire, length);
        Map<Integer, Wwn> unresolved = new HashMap<>();
        int appendedName = length;
        for (Field field : fields) {
            int type = Layout.address(wire, field.offset());
            boolean named = field.appendsName() || field.rule() == Rule.NAMED_PORT;
            long name = type == BY_NAME && named
                    ? ByteBuffer.wrap(wire).getLong(field.appendsName() ? appendedName : field.nameOffset())
                    : 0;
            if (field.appendsName()) appendedName += NAME_LENGTH;
            if (name != 0) unresolved.put(field.offset(), new Wwn(name));
            else Layout.setAddress(payload, field.offset(), addressOf(field.rule(), type, ends));
        }
        return new Received(Unpooled.wrappedBuffer(payload), unresolved);
    }

    private static int addressOf(Rule rule, int type, Ends ends) throws Untranslatable {
        if (rule == Rule.CLEARED) return 0;
        if (type == SENDER) return ends.sender();
        if (type == RECIPIENT) return ends.recipient();
        if (rule == Rule.NAMED_PORT && (type == 0 || type == BY_NAME)) return 0;
        throw Untranslatable.address();
    }

    private int appendable() {
        return (int) fields.stream().filter(Field::appendsName).count();
    }
}
