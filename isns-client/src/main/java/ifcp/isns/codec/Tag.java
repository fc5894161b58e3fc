package ifcp.isns.codec;

import static ifcp.isns.codec.ObjectKind.ENTITY;
import static ifcp.isns.codec.ObjectKind.NODE;
import static ifcp.isns.codec.ObjectKind.NONE;
import static ifcp.isns.codec.ObjectKind.PORT;
import static ifcp.isns.codec.ObjectKind.PORTAL;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The attributes of RFC 4171 section 6.1 that iFCP uses, with their lengths. */
public enum Tag {
    DELIMITER(0, NONE, 0),
    ENTITY_ID(1, ENTITY, Tag.TEXT),
    ENTITY_PROTOCOL(2, ENTITY, 4),
    MANAGEMENT_ADDRESS(3, ENTITY, 16),
    TIMESTAMP(4, NONE, 8),
    PROTOCOL_VERSIONS(5, ENTITY, 4),
    REGISTRATION_PERIOD(6, ENTITY, 4),
    PORTAL_ADDRESS(16, PORTAL, 16),
    PORTAL_PORT(17, PORTAL, 4),
    PORTAL_SYMBOLIC_NAME(18, PORTAL, Tag.TEXT),
    ESI_INTERVAL(19, PORTAL, 4),
    ESI_PORT(20, PORTAL, 4),
    SCN_PORT(23, PORTAL, 4),
    PORTAL_SECURITY(27, PORTAL, 4),
    PORT_NAME(64, PORT, 8),
    PORT_ID(65, PORT, 4),
    PORT_TYPE(66, PORT, 4),
    SYMBOLIC_PORT_NAME(67, PORT, Tag.TEXT),
    FABRIC_PORT_NAME(68, PORT, 8),
    HARD_ADDRESS(69, PORT, 4),
    PORT_IP_ADDRESS(70, PORT, 16),
    CLASSES_OF_SERVICE(71, PORT, 4),
    FC4_TYPES(72, PORT, 32),
    FC4_DESCRIPTOR(73, PORT, Tag.TEXT),
    FC4_FEATURES(74, PORT, 128),
    SCN_BITMAP(75, PORT, 4),
    PORT_ROLE(76, PORT, 4),
    FC4_TYPE_CODE(95, NONE, 4),
    NODE_NAME(96, NODE, 8),
    SYMBOLIC_NODE_NAME(97, NODE, Tag.TEXT),
    NODE_IP_ADDRESS(98, NODE, 16),
    NODE_IPA(99, NODE, 8),
    SWITCH_NAME(128, NONE, 8),
    PREFERRED_DOMAIN(129, NONE, 4),
    ASSIGNED_DOMAIN(130, NONE, 4),
    FABRIC_ID(131, NONE, Tag.TEXT),
    /** Vendor-specific: its value starts with an OUI that says whose meaning it has. */
    VENDOR_PORT_ROLE(769, PORT, Tag.OPAQUE);

    static final int MAX_TEXT = 256;
    private static final int TEXT = -1;
    private static final int OPAQUE = -2;
    private static final Map<Integer, Tag> BY_CODE =
            Stream.of(values()).collect(Collectors.toUnmodifiableMap(Tag::code, tag -> tag));

    private final int code;
    private final ObjectKind kind;
    private final int length;

    Tag(int code, ObjectKind kind, int length) {
        this.code = code;
        this.kind = kind;
        this.length = length;
    }

    static Optional<Tag> of(int code) {
        return Optional.ofNullable(BY_CODE.get(code));
    }

    public static List<Tag> describing(ObjectKind kind) {
        return Stream.of(values()).filter(tag -> tag.kind == kind).toList();
    }

    public int code() {
        return code;
    }

    public ObjectKind kind() {
        return kind;
    }

    /** Whether it is part of what identifies its object. */
    public boolean isKey() {
        return this == ENTITY_ID
                || this == PORTAL_ADDRESS
                || this == PORTAL_PORT
                || this == PORT_NAME
                || this == NODE_NAME;
    }

    boolean isText() {
        return length == TEXT;
    }

    /** Any attribute may be empty, which asks for its value. */
    boolean allows(byte[] value) {
        if (value.length == 0 || (length == OPAQUE && value.length <= MAX_TEXT)) return true;
        return isText() ? value.length <= MAX_TEXT && value[value.length - 1] == 0 : value.length == length;
    }
}
