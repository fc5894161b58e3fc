package ifcp.isns;

import ifcp.core.FcAddress;
import ifcp.core.Wwn;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What iSNS holds about one FC port: its own attributes, its node's, and its gateway's portal. */
public record PortRecord(Map<Tag, Attribute> attributes) {
    public static final int TYPE_N_PORT = 0x01;
    /** The port type under which a gateway registers itself. No device is told of such a port. */
    public static final int TYPE_GATEWAY = 0xFF12;

    private static final Attribute GLOBAL_BROADCAST_SERVER =
            Attribute.of(Tag.VENDOR_PORT_ROLE, Attribute.OUR_OUI << 8 | 1);

    private static final int IFCP_PORT = 3420;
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

    /**
     * The ports in a query's answer. If a port has several portals, the first counts. A port without a portal is
     * unreachable.
     */
    static List<PortRecord> allIn(List<Attribute> answer) {
        List<Map<Tag, Attribute>> ports = new ArrayList<>();
        for (Attribute attribute : answer) {
            if (attribute.is(Tag.PORT_NAME)) ports.add(new EnumMap<>(Tag.class));
            if (ports.isEmpty() || attribute.isEmpty()) continue;
            attribute.tag().ifPresent(tag -> ports.getLast().putIfAbsent(tag, attribute));
        }
        return ports.stream()
                .filter(port -> port.keySet().containsAll(List.of(Tag.PORT_NAME, Tag.PORT_ID, Tag.PORTAL_ADDRESS)))
                .map(PortRecord::new)
                .filter(port -> (port.number(Tag.PORTAL_PORT) & Tag.UDP_PORT) == 0)
                .toList();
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

    /** The portal of the port's gateway. Only a record that came from iSNS has a portal. */
    public InetSocketAddress portal() {
        int port = number(Tag.PORTAL_PORT) & 0xFFFF;
        return new InetSocketAddress(get(Tag.PORTAL_ADDRESS).orElseThrow().address(), port == 0 ? IFCP_PORT : port);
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

    /** Whether the portal wants IPsec. Empty if the portal does not say. */
    public Optional<Boolean> wantsIpsec() {
        int policy = number(Tag.PORTAL_SECURITY);
        return Optional.of((policy & SECURITY_IPSEC) != 0).filter(_ -> (policy & SECURITY_VALID) != 0);
    }

    public boolean isDevice() {
        return !FcAddress.isWellKnown(portId());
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
