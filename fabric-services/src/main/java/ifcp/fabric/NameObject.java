package ifcp.fabric;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.isns.PortRecord;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import java.nio.ByteBuffer;
import java.util.Optional;

/** The name server's objects (FC-GS-3), each with the iSNS attribute that holds it and its form in a message. */
enum NameObject {
    PORT_ID(Tag.PORT_ID, 4, 0x01),
    PORT_NAME(Tag.PORT_NAME, 8, 0x02),
    NODE_NAME(Tag.NODE_NAME, 8, 0x03),
    CLASSES(Tag.CLASSES_OF_SERVICE, 4, 0x04),
    NODE_IP(Tag.NODE_IP_ADDRESS, 16, 0x05),
    IPA(Tag.NODE_IPA, 8, 0x06),
    FC4_TYPES(Tag.FC4_TYPES, 32, 0x07),
    SYMBOLIC_PORT_NAME(Tag.SYMBOLIC_PORT_NAME, 256, 0x08),
    SYMBOLIC_NODE_NAME(Tag.SYMBOLIC_NODE_NAME, 256, 0x09),
    PORT_TYPE(Tag.PORT_TYPE, 4, 0x0A),
    PORT_IP(Tag.PORT_IP_ADDRESS, 16, 0x0B),
    FABRIC_PORT_NAME(Tag.FABRIC_PORT_NAME, 8, 0x0C),
    HARD_ADDRESS(Tag.HARD_ADDRESS, 4, 0x0D),
    FC4_DESCRIPTOR(Tag.FC4_DESCRIPTOR, 256, 0x0E),
    FC4_FEATURES(Tag.FC4_FEATURES, 128, 0x0F);

    private static final int TEXT_LENGTH = 256;

    private final Tag tag;
    private final int length;
    private final int notRegistered;

    NameObject(Tag tag, int length, int notRegistered) {
        this.tag = tag;
        this.length = length;
        this.notRegistered = notRegistered;
    }

    Tag tag() {
        return tag;
    }

    CtRefusal notRegistered() {
        return CtRefusal.unable(notRegistered);
    }

    /** The object's value, in the form that a reply carries. */
    Optional<byte[]> of(NameEntry entry) {
        if (this == PORT_ID) return Optional.of(word(entry.address()));
        return entry.record().get(tag).map(this::encode);
    }

    byte[] orZeros(NameEntry entry) {
        return of(entry).orElseGet(() -> new byte[length]);
    }

    /** Reads the object from a request. Devices often send only as many bytes of a name as its length byte says. */
    Attribute read(ByteBuffer request) {
        byte[] value = new byte[length == TEXT_LENGTH ? request.get() & 0xFF : length];
        request.get(value);
        if (length == TEXT_LENGTH) return Attribute.of(tag, new String(value, UTF_8));
        if (this == PORT_TYPE) return Attribute.of(tag, value[0] & 0xFF);
        if (this == PORT_ID || this == HARD_ADDRESS) value[0] = 0;
        return Attribute.of(tag, value);
    }

    private byte[] encode(Attribute attribute) {
        if (this == PORT_TYPE)
            return word(attribute.number() > 0xFF ? PortRecord.TYPE_N_PORT << 24 : attribute.number() << 24);
        if (length != TEXT_LENGTH) return attribute.bytes();
        byte[] text = attribute.bytes();
        int size = 0;
        while (text[size] != 0) size++;
        return ByteBuffer.allocate(length).put((byte) size).put(text, 0, size).array();
    }

    static byte[] word(int value) {
        return ByteBuffer.allocate(4).putInt(value).array();
    }
}
