package ifcp.isns;

import ifcp.core.FcAddress;
import ifcp.core.Wwn;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Tag;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What iSNS holds about one FC port: its own attributes, its node's, and its gateway's portals. */
public record PortRecord(Map<Tag, Attribute> attributes) {
    public static final int TYPE_N_PORT = 0x01;
    /** The port type under which a gateway registers itself. No device is told of such a port. */
    public static final int TYPE_GATEWAY = 0xFF12;

    private static final Attribute GLOBAL_BROADCAST_SERVER =
            Attribute.of(Tag.VENDOR_PORT_ROLE, Attribute.OUR_OUI << 8 | 1);

    /** The port types from here on are those of switches and gateways (RFC 4171 section 6.6.3). */
    private static final int FIRST_SWITCH_TYPE = 0x80;

    static final int SECURITY_VALID = 0x01;
    static final int SECURITY_IPSEC = 0x02;

    public PortRecord {
        attributes = Map.copyOf(attributes);
    }

    public static PortRecord of(Wwn portName, int portId) {
        return new PortRecord(Map.of())
                .with(Attribute.of(Tag.PORT_NAME, portName))
                .with(Attribute.of(Tag.PORT_ID, portId))
                .with(Attribute.of(Tag.PORT_TYPE, TYPE_N_PORT));
    }

    /** A gateway's own port, as its broadcast server. */
    public static PortRecord ofBroadcastServer(Wwn gateway, boolean global) {
        PortRecord server = of(gateway, FcAddress.BROADCAST).with(Attribute.of(Tag.PORT_TYPE, TYPE_GATEWAY));
        return global ? server.with(GLOBAL_BROADCAST_SERVER) : server;
    }

    public PortRecord with(Attribute attribute) {
        Map<Tag, Attribute> changed = new HashMap<>(attributes);
        changed.put(attribute.tag().orElseThrow(), attribute);
        return new PortRecord(changed);
    }

    /** An empty attribute is one that was withdrawn. */
    public Optional<Attribute> get(Tag tag) {
        return Optional.ofNullable(attributes.get(tag)).filter(attribute -> !attribute.isEmpty());
    }

    /** Zero if the attribute was never registered. */
    public int number(Tag tag) {
        return get(tag).map(Attribute::number).orElse(0);
    }

    /** Empty if the attribute was never registered. */
    public String text(Tag tag) {
        return get(tag).map(Attribute::text).orElse("");
    }

    /** The four feature bits that the port has registered for an FC-4 type. */
    public int features(int type) {
        return get(Tag.FC4_FEATURES)
                .map(all -> ByteBuffer.wrap(all.bytes()).getInt(type / 8 * 4) >>> (type % 8 * 4) & 0xF)
                .orElse(0);
    }

    public Wwn portName() {
        return get(Tag.PORT_NAME).orElseThrow().name();
    }

    /** The port's address at its own gateway. */
    public int portId() {
        return number(Tag.PORT_ID) & FcAddress.MASK;
    }

    /** The first TCP portal of the port's gateway. Only a record that came from iSNS has a portal. */
    public InetSocketAddress portal() {
        return firstPortal().address();
    }

    /** The TCP portals of the port's gateway, in the server's order. */
    public List<Portal> portals() {
        return get(Tag.ALL_PORTALS).map(Portal::unpack).orElseGet(() -> List.of(firstPortal()));
    }

    public boolean hasPortal(InetSocketAddress address) {
        return portals().stream().anyMatch(portal -> portal.address().equals(address));
    }

    /** Whether a session with the earlier record's port also serves this one. Its gateway may have gained or lost portals. */
    public boolean isAtSamePlaceAs(PortRecord earlier) {
        return portId() == earlier.portId()
                && gateway().equals(earlier.gateway())
                && gatewayFeatures() == earlier.gatewayFeatures()
                && earlier.portals().stream().map(Portal::address).anyMatch(this::hasPortal);
    }

    public boolean differsOnlyInPortalsFrom(PortRecord other) {
        return !equals(other) && withoutPortals().equals(other.withoutPortals());
    }

    private Map<Tag, Attribute> withoutPortals() {
        Map<Tag, Attribute> rest = new HashMap<>(attributes);
        rest.keySet().removeIf(tag -> tag.kind() == ObjectKind.PORTAL || tag == Tag.ALL_PORTALS);
        return rest;
    }

    /** Without the attributes of its FC node, apart from the node's name. */
    PortRecord withoutNodeDescription() {
        Map<Tag, Attribute> rest = new HashMap<>(attributes);
        rest.keySet().removeIf(tag -> tag.kind() == ObjectKind.NODE && !tag.isKey());
        return new PortRecord(rest);
    }

    boolean lacksNodeAttributeOf(PortRecord other) {
        return Tag.describing(ObjectKind.NODE).stream()
                .anyMatch(tag -> other.get(tag).isPresent() && get(tag).isEmpty());
    }

    Portal firstPortal() {
        return Portal.of(get(Tag.PORTAL_ADDRESS).orElseThrow(), number(Tag.PORTAL_PORT), number(Tag.PORTAL_SECURITY));
    }

    /** The name of the port's gateway, if that gateway runs this program. */
    public Optional<Wwn> gateway() {
        return GatewayIdentity.gatewayOf(text(Tag.ENTITY_ID));
    }

    static Attribute announcing(int features) {
        return Attribute.of(
                Tag.VENDOR_PORTAL_FEATURES,
                ByteBuffer.allocate(8)
                        .putInt(Attribute.OUR_OUI << 8)
                        .putInt(features)
                        .array());
    }

    /** The features beyond the standard that the port's gateway has announced. */
    public int gatewayFeatures() {
        return get(Tag.VENDOR_PORTAL_FEATURES)
                .map(announced -> ByteBuffer.wrap(announced.bytes()))
                .filter(value -> value.remaining() >= 8 && value.getInt() == Attribute.OUR_OUI << 8)
                .map(value -> value.getInt())
                .orElse(0);
    }

    /** Whether the first portal wants IPsec. Empty if the portal does not say. */
    public Optional<Boolean> wantsIpsec() {
        return get(Tag.PORTAL_ADDRESS).flatMap(_ -> firstPortal().wantsIpsec());
    }

    /** Whether it is an Nx_Port. A gateway of another make may also register its switch ports and its own iFCP port. */
    public boolean isDevice() {
        return !FcAddress.isWellKnown(portId()) && isDeviceType(number(Tag.PORT_TYPE));
    }

    public static boolean isDeviceType(int portType) {
        return Integer.compareUnsigned(portType, FIRST_SWITCH_TYPE) < 0;
    }

    public boolean isGlobalBroadcastServer() {
        return attributes.containsValue(GLOBAL_BROADCAST_SERVER);
    }

    public boolean hasFc4Type(int type) {
        return get(Tag.FC4_TYPES).filter(types -> includesType(types, type)).isPresent();
    }

    /** The bitmap is eight words, in which type n is bit n mod 32 of word n / 32. */
    public static boolean includesType(Attribute fc4Types, int type) {
        return (ByteBuffer.wrap(fc4Types.bytes()).getInt(type / 32 * 4) >>> (type % 32) & 1) != 0;
    }
}
