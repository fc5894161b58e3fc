package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.Indexes;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** DevAttrReg and DevDereg (RFC 4171 sections 5.6.5.1 and 5.6.5.4). */
final class Registrar {
    private static final int DEFAULT_PERIOD_SECONDS = 900;
    /** The server may need a socket for each portal that it calls. */
    private static final int MAX_CALLED_PORTALS = 128;

    private static final int CONTROL_ROLE = 0x04;
    /** Attributes that a registration may not set: the server assigns them, or takes them from another message. */
    private static final List<Tag> NOT_THE_CLIENTS = List.of(
            Tag.TIMESTAMP,
            Tag.ENTITY_INDEX,
            Tag.PORTAL_INDEX,
            Tag.ISCSI_INDEX,
            Tag.GROUP_INDEX,
            Tag.SCN_BITMAP,
            Tag.ISCSI_SCN_BITMAP);

    private final Database database;
    private final Set<Key> controlNodes;
    private final Conflicts conflicts;
    private final Contacts contacts;
    private final NodeDescriptions nodes;

    Registrar(Database database, Set<Key> controlNodes, Conflicts conflicts, Contacts contacts) {
        this.contacts = contacts;
        nodes = new NodeDescriptions(database);
        this.database = database;
        this.controlNodes = controlNodes;
        this.conflicts = conflicts;
    }

    Response register(Request request, Source source) throws IsnsException {
        List<ObjectSpec> specs = ObjectSpec.allIn(request.operating());
        if (specs.isEmpty()) throw invalid("it lists no object");
        Optional<IsnsObject> keyed = Key.parse(request.key())
                .filter(key -> ObjectSpec.REGISTRABLE.contains(key.kind()))
                .flatMap(key -> find(key, source.entity()));
        Key entity = entityOf(request, specs, keyed.map(object -> ownerOf(object, source)));
        // An entity without storage nodes has no valid source yet, so a node in this registration may be the source.
        boolean founding = database.storageNodes(entity).findAny().isEmpty()
                && specs.stream().anyMatch(spec -> spec.key().equals(Optional.of(source.key())));
        if (!founding) source.requireOwnerOf(entity);

        if (request.replace() && keyed.isPresent()) clear(keyed.get().key(), source, entity);
        if (database.find(entity).isEmpty()) database.put(fresh(entity, null));
        apply(specs, source, entity);
        checkPortals(entity);
        PortalGroups.complete(database, entity);
        if (isEmpty(database, entity)) throw invalid("an entity needs a portal or a storage node");
        return answer(request, keyed.isPresent() ? request.key() : entity.parts(), entity);
    }

    Response deregister(Request request, Source source) throws IsnsException {
        Set<Key> entities = new HashSet<>();
        for (Key key : keysIn(request.operating())) {
            IsnsObject object = find(key, source.entity()).orElse(null);
            if (object == null) continue;
            Key entity = ownerOf(object, source);
            source.requireOwnerOf(entity);
            entities.add(entity);
            if (key.kind() != ObjectKind.NODE) database.remove(object.key());
            else
                for (IsnsObject port : database.members(key, ObjectKind.PORT).toList()) {
                    if (source.control() || port.entity().equals(Optional.of(entity))) nodes.leave(port);
                }
        }
        for (Key entity : entities) tidy(database, entity);
        return Response.SUCCESS;
    }

    /** Removes what has lost its purpose after a part of the entity was removed. */
    static void tidy(Database database, Key entity) throws IsnsException {
        if (isEmpty(database, entity)) database.remove(entity);
        else PortalGroups.complete(database, entity);
    }

    /** Of a shared portal, this gives the entity's own registration. */
    private Optional<IsnsObject> find(Key key, Optional<Key> entity) {
        return database.findAll(key)
                .min(Comparator.comparing(object -> !object.entity().equals(entity)));
    }

    /** An FC node counts as part of the source's entity if it has a port there. */
    private Key ownerOf(IsnsObject object, Source source) {
        return object.entity()
                .or(() -> database.members(object.key(), ObjectKind.PORT)
                        .map(IsnsObject::entity)
                        .min(Comparator.comparing(owner -> !owner.equals(source.entity())))
                        .orElseThrow())
                .orElseThrow();
    }

    /** Makes room for a registration that replaces the object. */
    private void clear(Key key, Source source, Key entity) throws IsnsException {
        if (key.kind() == ObjectKind.NODE) {
            nodes.describe(key, List.of(), true, source, entity);
            return;
        }
        // Our gateways ask for their domain ID again after a replacement. Another make may go on using its IDs.
        if (key.equals(entity)) Domains.reserveFor(entity, database, contacts.now());
        List<IsnsObject> domains = database.members(key, ObjectKind.DOMAIN).toList();
        database.remove(key);
        for (IsnsObject domain : domains) database.put(domain);
    }

    private List<Key> keysIn(List<Attribute> operating) throws IsnsException {
        List<Key> keys = new ArrayList<>();
        List<Attribute> named = new ArrayList<>();
        for (Attribute attribute : operating) {
            if (!attribute.is(Tag.PORTAL_INDEX) && !attribute.is(Tag.ISCSI_INDEX)) named.add(attribute);
            else
                database.findByIndex(attribute)
                        .ifPresent(found -> keys.add(found.key().plain()));
        }
        if (named.stream()
                .anyMatch(attribute -> !attribute.tag().map(Tag::isKey).orElse(false) || attribute.isEmpty())) {
            throw new IsnsException(Status.INVALID_DEREGISTRATION, "it lists more than keys");
        }
        ObjectSpec.allIn(named).forEach(spec -> spec.key().ifPresent(keys::add));
        return keys;
    }

    private Key entityOf(Request request, List<ObjectSpec> specs, Optional<Key> keyed) throws IsnsException {
        Set<Key> named = new HashSet<>();
        if (keyed.isPresent()) {
            named.add(keyed.get());
        } else if (request.key().size() == 1 && request.key().getFirst().is(Tag.ENTITY_ID)) {
            Key.parse(request.key()).ifPresent(named::add);
        } else if (!request.key().isEmpty()) {
            throw invalid("its key matches nothing");
        }
        if (specs.getFirst().kind() == ObjectKind.ENTITY) specs.getFirst().key().ifPresent(named::add);
        if (named.size() > 1) throw invalid("it names two entities");
        while (named.isEmpty()) {
            Key generated = Key.of(
                    Attribute.of(Tag.ENTITY_ID, "isns:" + database.indexes().take(ObjectKind.ENTITY)));
            if (database.find(generated).isEmpty()) named.add(generated);
        }
        return named.iterator().next();
    }

    private void apply(List<ObjectSpec> specs, Source source, Key entity) throws IsnsException {
        ObjectSpec previous = null;
        for (ObjectSpec spec : specs) {
            if (spec.kind() == ObjectKind.ENTITY && previous != null) throw outOfOrder();
            Key key = spec.key().orElse(entity);
            List<Attribute> changes = spec.others().stream()
                    .filter(other -> NOT_THE_CLIENTS.stream().noneMatch(other::is))
                    .toList();
            if (spec.kind() == ObjectKind.NODE) {
                if (previous != null && previous.kind() == ObjectKind.PORT)
                    nodes.join(previous.key().orElseThrow(), key, source);
                else if (database.members(key, ObjectKind.PORT)
                        .noneMatch(port -> port.entity().equals(Optional.of(entity)))) throw outOfOrder();
                nodes.describe(key, changes, false, source, entity);
            } else {
                IsnsObject object = claim(key, source, entity).with(changes);
                check(object);
                database.put(object);
            }
            previous = spec;
        }
    }

    /** The entity's object with this key, which may be new. */
    private IsnsObject claim(Key key, Source source, Key entity) throws IsnsException {
        IsnsObject found = find(key, Optional.of(entity)).orElse(null);
        if (found == null) return fresh(key, entity);
        Key holder = found.entity().orElseThrow();
        if (holder.equals(entity)) return found;
        if (!mayShare(key, source)) {
            conflicts.report(key, holder, entity);
            throw invalid(key + " belongs to " + holder);
        }
        conflicts.reportShared(key, holder, entity);
        return fresh(database.find(key).isEmpty() ? key : key.sharedWith(entity), entity);
    }

    /**
     * Behind NAT, nothing shows which of two authenticated entities a portal belongs to. Both then keep it, so neither
     * can shut the other out. The false claim gains nothing, since sessions are authenticated too.
     */
    private boolean mayShare(Key key, Source source) {
        if (key.kind() != ObjectKind.PORTAL || !source.isConfined()) return false;
        InetAddress address = key.address().getAddress();
        return source.connection().remoteAddress().getAddress().equals(address)
                || database.findAll(key)
                        .flatMap(portal -> portal.entity().flatMap(contacts::of).stream())
                        .noneMatch(holder -> holder.isConnectedFrom(address));
    }

    private void checkPortals(Key entity) throws IsnsException {
        List<IsnsObject> portals = database.members(entity, ObjectKind.PORTAL).toList();
        if (portals.stream().anyMatch(portal -> portal.number(Tag.ESI_INTERVAL) != 0)
                && portals.stream().allMatch(portal -> portal.get(Tag.ESI_PORT).isEmpty()))
            throw invalid("it asks for ESI without a port");
        long called = portals.stream()
                .filter(portal -> portal.get(Tag.ESI_PORT)
                        .or(() -> portal.get(Tag.SCN_PORT))
                        .isPresent())
                .count();
        if (called > MAX_CALLED_PORTALS)
            throw invalid("at most " + MAX_CALLED_PORTALS + " portals of an entity may have a port for ESI or SCN");
    }

    private static IsnsException outOfOrder() {
        return new IsnsException(Status.FORMAT_ERROR, "its objects are out of order");
    }

    private void check(IsnsObject object) throws IsnsException {
        if (((object.number(Tag.ISCSI_TYPE) | object.number(Tag.PORT_ROLE)) & CONTROL_ROLE) != 0
                && !controlNodes.contains(object.key())) {
            throw new IsnsException(Status.SOURCE_UNAUTHORIZED, object + " is not allowed to be a control node");
        }
    }

    private IsnsObject fresh(Key key, @Nullable Key entity) {
        List<Attribute> attributes = new ArrayList<>();
        if (key.kind() == ObjectKind.PORTAL_GROUP) attributes.add(PortalGroups.DEFAULT_TAG);
        Indexes.tagOf(key.kind()).ifPresent(tag -> attributes.add(Attribute.of(tag, database.indexFor(key))));
        return new IsnsObject(key, entity, null, attributes);
    }

    private static boolean isEmpty(Database database, Key entity) {
        return database.storageNodes(entity).findAny().isEmpty()
                && database.members(entity, ObjectKind.PORTAL).findAny().isEmpty();
    }

    /** Repeats what was registered, with what the server has added. */
    private Response answer(Request request, List<Attribute> key, Key entity) throws IsnsException {
        List<Attribute> registered = new ArrayList<>(request.operating());
        registered.replaceAll(attribute -> attribute.is(Tag.ENTITY_ID) ? entity.first() : attribute);
        IsnsObject stored = database.find(entity).orElseThrow();
        if (stored.number(Tag.REGISTRATION_PERIOD) == 0) {
            Attribute period = Attribute.of(Tag.REGISTRATION_PERIOD, DEFAULT_PERIOD_SECONDS);
            database.put(stored.with(List.of(period)));
            registered.removeIf(attribute -> attribute.is(Tag.REGISTRATION_PERIOD) || attribute.is(Tag.ENTITY_ID));
            registered.addAll(0, List.of(entity.first(), period));
        }
        return Response.of(key, registered);
    }

    private static IsnsException invalid(String cause) {
        return new IsnsException(Status.INVALID_REGISTRATION, "the registration is invalid: " + cause);
    }
}
