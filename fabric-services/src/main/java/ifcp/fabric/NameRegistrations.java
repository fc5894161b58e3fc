package ifcp.fabric;

import static java.util.Objects.requireNonNull;

import ifcp.isns.PortRecord;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The name server's registrations. A device may register only for itself. */
final class NameRegistrations {
    private static final int RFD_ID = 0x021E;
    private static final int RFF_ID = 0x021F;
    private static final int DA_ID = 0x0300;
    private static final int NULL_PORT_TYPE = 0;

    private record Form(NameObject key, NameObject value) {}

    private static final Map<Integer, Form> FORMS = Map.ofEntries(
            byId(0x0212, NameObject.PORT_NAME),
            byId(0x0213, NameObject.NODE_NAME),
            byId(0x0214, NameObject.CLASSES),
            byId(0x0217, NameObject.FC4_TYPES),
            byId(0x0218, NameObject.SYMBOLIC_PORT_NAME),
            byId(0x021A, NameObject.PORT_TYPE),
            byId(0x021B, NameObject.PORT_IP),
            byId(0x021D, NameObject.HARD_ADDRESS),
            byId(RFD_ID, NameObject.FC4_DESCRIPTOR),
            byId(RFF_ID, NameObject.FC4_FEATURES),
            byId(DA_ID, NameObject.PORT_TYPE),
            byNode(0x0235, NameObject.NODE_IP),
            byNode(0x0236, NameObject.IPA),
            byNode(0x0239, NameObject.SYMBOLIC_NODE_NAME));

    private NameRegistrations() {}

    private static Map.Entry<Integer, Form> byId(int command, NameObject value) {
        return Map.entry(command, new Form(NameObject.PORT_ID, value));
    }

    private static Map.Entry<Integer, Form> byNode(int command, NameObject value) {
        return Map.entry(command, new Form(NameObject.NODE_NAME, value));
    }

    static boolean knows(int command) {
        return FORMS.containsKey(command);
    }

    /** After DA_ID a port stays in iSNS, since its sessions go on, but as a null entry that no query lists. */
    static boolean isWithdrawn(PortRecord record) {
        return record.get(Tag.PORT_TYPE)
                .filter(type -> type.number() == NULL_PORT_TYPE)
                .isPresent();
    }

    static PortRecord apply(int command, ByteBuffer request, PortRecord record) throws CtRefusal {
        Form form = requireNonNull(FORMS.get(command));
        if (!record.get(form.key().tag()).equals(Optional.of(form.key().read(request)))) {
            throw CtRefusal.unable(
                    form.key() == NameObject.PORT_ID ? CtRefusal.UNACCEPTABLE_PORT_ID : CtRefusal.ACCESS_DENIED);
        }
        if (command == DA_ID) return withdrawn(record);
        // iSNS has one descriptor for a port, so the first stands for all its FC-4 types.
        if (command == RFD_ID) NameObject.FC4_TYPES.read(request);
        Attribute value = command == RFF_ID
                ? withFeatures(record, request.getInt())
                : form.value().read(request);
        if (value.is(Tag.PORT_NAME) && !value.name().equals(record.portName()))
            throw CtRefusal.unable(CtRefusal.ACCESS_DENIED);
        PortRecord listed =
                isWithdrawn(record) ? record.with(Attribute.of(Tag.PORT_TYPE, PortRecord.TYPE_N_PORT)) : record;
        return listed.with(value);
    }

    private static PortRecord withdrawn(PortRecord record) {
        PortRecord bare = record.with(Attribute.of(Tag.PORT_TYPE, NULL_PORT_TYPE));
        for (Tag tag : List.of(
                Tag.SYMBOLIC_PORT_NAME,
                Tag.FC4_TYPES,
                Tag.FC4_FEATURES,
                Tag.FC4_DESCRIPTOR,
                Tag.PORT_IP_ADDRESS,
                Tag.HARD_ADDRESS)) {
            if (record.get(tag).isPresent()) bare = bare.with(Attribute.empty(tag));
        }
        return bare;
    }

    /** The features are four bits for each type, eight types to a word, from its low end. */
    private static Attribute withFeatures(PortRecord record, int featuresAndType) {
        int type = featuresAndType & 0xFF;
        int shift = type % 8 * 4;
        ByteBuffer all = ByteBuffer.wrap(NameObject.FC4_FEATURES.orZeros(new NameEntry(0, record)));
        int others = all.getInt(type / 8 * 4) & ~(0xF << shift);
        return Attribute.of(
                Tag.FC4_FEATURES,
                all.putInt(type / 8 * 4, others | (featuresAndType >> 8 & 0xF) << shift)
                        .array());
    }
}
