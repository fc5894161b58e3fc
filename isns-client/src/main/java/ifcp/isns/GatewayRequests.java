package ifcp.isns;

import ifcp.core.FcAddress;
import ifcp.core.FcHeader;
import ifcp.core.Wwn;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Tag;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The requests that a gateway sends. Every request needs a source, even while no device is logged in, so the gateway
 * registers its own WWN as a port of type iFCP.
 */
final class GatewayRequests {
    static final Duration REGISTRATION_PERIOD = Duration.ofSeconds(90);
    private static final int PROTOCOL_IFCP = 3;
    private static final int FCP_ROLES = 0x03;

    /** IPsec with forward secrecy, in tunnel mode. */
    private static final int IPSEC_POLICY = PortRecord.SECURITY_IPSEC | 0x10 | 0x40;

    private static final int MAIN_MODE = 0x04;

    private static final List<Tag> DEVICE_TAGS = Stream.of(ObjectKind.PORT, ObjectKind.NODE)
            .flatMap(kind -> Tag.describing(kind).stream())
            .filter(tag -> tag != Tag.SCN_BITMAP)
            .toList();
    private static final List<Attribute> WANTED = Stream.concat(
                    DEVICE_TAGS.stream(),
                    Stream.of(
                            Tag.PORTAL_ADDRESS,
                            Tag.PORTAL_PORT,
                            Tag.PORTAL_SYMBOLIC_NAME,
                            Tag.PORTAL_SECURITY,
                            Tag.VENDOR_PORTAL_FEATURES,
                            Tag.ENTITY_ID))
            .map(Attribute::empty)
            .toList();

    private final GatewayIdentity gateway;
    private final Attribute self;
    private final Attribute entity;
    private List<InetSocketAddress> furtherPortals = List.of();
    private int security;
    /** The gateway's own port has the fabric controller's address, unless it is registered as the broadcast server. */
    private int ownPortId = FcAddress.FABRIC_CONTROLLER;

    GatewayRequests(GatewayIdentity gateway) {
        this.gateway = gateway;
        security = PortRecord.SECURITY_VALID | (gateway.ipsec() ? IPSEC_POLICY : 0);
        self = named(gateway.wwn());
        entity = GatewayIdentity.entityOf(gateway.wwn());
    }

    void addPortals(List<InetSocketAddress> further) {
        furtherPortals = List.copyOf(further);
    }

    void announceMainMode() {
        security |= MAIN_MODE;
    }

    Request registerGateway(int notificationPort) {
        List<Attribute> objects = new ArrayList<>(
                List.of(Attribute.of(Tag.ENTITY_PROTOCOL, PROTOCOL_IFCP), Attribute.of(Tag.REGISTRATION_PERIOD, (int)
                        REGISTRATION_PERIOD.toSeconds())));
        objects.addAll(portal(gateway.portal(), notificationPort));
        furtherPortals.forEach(address -> objects.addAll(portal(address, notificationPort)));
        objects.addAll(List.of(
                self,
                Attribute.of(Tag.PORT_ID, ownPortId),
                Attribute.of(Tag.PORT_TYPE, PortRecord.TYPE_GATEWAY),
                Attribute.of(Tag.PORT_ROLE, 0),
                Attribute.of(Tag.NODE_NAME, gateway.wwn())));
        return register(objects);
    }

    private List<Attribute> portal(InetSocketAddress address, int notificationPort) {
        List<Attribute> portal = new ArrayList<>(List.of(
                Attribute.of(Tag.PORTAL_ADDRESS, address.getAddress()),
                Attribute.of(Tag.PORTAL_PORT, address.getPort()),
                Attribute.of(Tag.PORTAL_SYMBOLIC_NAME, gateway.name()),
                Attribute.of(Tag.SCN_PORT, notificationPort),
                Attribute.of(Tag.PORTAL_SECURITY, security)));
        if (gateway.features() != 0) portal.add(PortRecord.announcing(gateway.features()));
        // A gateway that holds a domain ID must accept the server's status inquiries.
        if (gateway.fabricId().isPresent()) {
            portal.add(Attribute.of(Tag.ESI_INTERVAL, (int) REGISTRATION_PERIOD.toSeconds() / 2));
            portal.add(Attribute.of(Tag.ESI_PORT, notificationPort));
        }
        return portal;
    }

    Request requestDomain(int preferred) {
        return Request.of(
                Request.REQUEST_DOMAIN,
                Attribute.of(Tag.SWITCH_NAME, gateway.wwn()),
                fabric(),
                List.of(Attribute.of(Tag.PREFERRED_DOMAIN, preferred)));
    }

    Request releaseDomain(int domain) {
        return Request.of(Request.RELEASE_DOMAIN, entity, fabric(), List.of(Attribute.of(Tag.ASSIGNED_DOMAIN, domain)));
    }

    private List<Attribute> fabric() {
        return List.of(Attribute.of(Tag.FABRIC_ID, gateway.fabricId().orElseThrow()));
    }

    Request registerPort(PortRecord port) {
        if (port.portName().equals(gateway.wwn())) ownPortId = port.portId();
        // The two role bits are those of the FC-4 features of FCP: target and initiator.
        PortRecord whole = port.with(Attribute.of(Tag.PORT_ROLE, port.features(FcHeader.TYPE_FCP) & FCP_ROLES));
        return register(DEVICE_TAGS.stream()
                .flatMap(tag -> Stream.ofNullable(whole.attributes().get(tag)))
                .toList());
    }

    private Request register(List<Attribute> objects) {
        return Request.of(
                Request.REGISTER,
                self,
                List.of(entity),
                Stream.concat(Stream.of(entity), objects.stream()).toList());
    }

    /** A port of this gateway, with what an answer of iSNS would say of its place. */
    PortRecord asListed(PortRecord port) {
        return port.with(entity)
                .with(Attribute.of(Tag.PORTAL_ADDRESS, gateway.portal().getAddress()))
                .with(Attribute.of(Tag.PORTAL_PORT, gateway.portal().getPort()))
                .with(Attribute.of(Tag.PORTAL_SYMBOLIC_NAME, gateway.name()));
    }

    boolean isOwn(PortRecord listed) {
        return listed.gateway().equals(Optional.of(gateway.wwn()));
    }

    Request deregisterGateway() {
        return Request.of(Request.DEREGISTER, self, List.of(), List.of(entity));
    }

    Request deregisterPort(Wwn port) {
        return Request.of(Request.DEREGISTER, self, List.of(), List.of(named(port)));
    }

    /**
     * Any message renews the registration. The answer to this query also shows whether the registration still exists.
     */
    Request queryOwnEntity() {
        return Request.of(Request.QUERY, self, List.of(entity), List.of(Attribute.empty(Tag.ENTITY_ID)));
    }

    Request queryTimeSettings() {
        List<Attribute> wanted = List.of(Attribute.empty(Tag.VENDOR_IP_TOV), Attribute.empty(Tag.VENDOR_TIME_SERVER));
        return Request.of(Request.QUERY, self, List.of(self), wanted);
    }

    static Request queryZones(Wwn port, Tag... wanted) {
        return Request.of(
                Request.QUERY,
                named(port),
                List.of(named(port)),
                Stream.of(wanted).map(Attribute::empty).toList());
    }

    static Request subscribe(Wwn port) {
        int events = Request.OBJECT_ADDED | Request.OBJECT_UPDATED | Request.OBJECT_REMOVED;
        return Request.of(
                Request.SCN_REGISTER, named(port), List.of(named(port)), List.of(Attribute.of(Tag.SCN_BITMAP, events)));
    }

    static Request announce(Wwn port) {
        List<Attribute> event = List.of(Attribute.of(Tag.SCN_BITMAP, Request.OBJECT_UPDATED));
        return Request.of(Request.SCN_EVENT, named(port), List.of(named(port)), event);
    }

    static Request queryAll(Wwn viewer) {
        return Request.of(Request.QUERY, named(viewer), List.of(Attribute.empty(Tag.PORT_NAME)), WANTED);
    }

    static Request queryOne(Wwn viewer, Wwn subject) {
        return Request.of(Request.QUERY, named(viewer), List.of(named(subject)), WANTED);
    }

    private static Attribute named(Wwn port) {
        return Attribute.of(Tag.PORT_NAME, port);
    }
}
