package ifcp.isns.server;

import static java.util.Objects.requireNonNull;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** DevAttrReg and DevDereg (RFC 4171 sections 5.6.5.1 and 5.6.5.4). */
final class Registrar {
    private static final int DEFAULT_PERIOD_SECONDS = 900;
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

    Registrar(Database database, Set<Key> controlNodes, Conflicts conflicts) {
        this.database = database;
        this.controlNodes = controlNodes;
        this.conflicts = conflicts;
    }

    Response register(Request request, Source source) throws IsnsException {
        List<ObjectSpec> specs = ObjectSpec.allIn(request.operating());
        if (specs.isEmpty()) throw invalid("it lists no object");
        Optional<IsnsObject> keyed = Key.parse(request.key()).flatMap(database::find);
        Key entity = entityOf(request, specs, keyed);
        // An entity without storage nodes has no valid source yet, so a node in this registration may be the source.
        boolean founding = database.storageNodes(entity).findAny().isEmpty()
                && specs.stream().anyMatch(spec -> spec.key().equals(Optional.of(source.key())));
        if (!founding) source.requireOwnerOf(entity);

        if (request.replace() && keyed.isPresent()) database.remove(keyed.get().key());
        if (database.find(entity).isEmpty()) database.put(fresh(entity, null));
        apply(specs, entity);
        PortalGroups.complete(database, entity);
        if (isEmpty(entity)) throw invalid("an entity needs a portal or a storage node");
        return answer(request, keyed.isPresent() ? request.key() : entity.parts(), entity);
    }

    Response deregister(Request request, Source source) throws IsnsException {
        Set<Key> entities = new HashSet<>();
        for (Key key : keysIn(request.operating())) {
            List<IsnsObject> owned = key.kind() == ObjectKind.NODE
                    ? database.members(key, ObjectKind.PORT).toList()
                    : database.find(key).stream().toList();
            for (IsnsObject object : owned) {
                Key entity = object.entity().orElseThrow();
                source.requireOwnerOf(entity);
                entities.add(entity);
                if (key.kind() == ObjectKind.NODE) database.put(object.withNode(null));
            }
            database.remove(key);
        }
        for (Key entity : entities) {
            if (isEmpty(entity)) database.remove(entity);
            else PortalGroups.complete(database, entity);
        }
        return Response.SUCCESS;
    }

    private List<Key> keysIn(List<Attribute> operating) throws IsnsException {
        List<Key> keys = new ArrayList<>();
        List<Attribute> named = new ArrayList<>();
        for (Attribute attribute : operating) {
            if (!attribute.is(Tag.PORTAL_INDEX) && !attribute.is(Tag.ISCSI_INDEX)) named.add(attribute);
            else database.findByIndex(attribute).ifPresent(found -> keys.add(found.key()));
        }
        if (named.stream()
                .anyMatch(attribute -> !attribute.tag().map(Tag::isKey).orElse(false) || attribute.isEmpty())) {
            throw new IsnsException(Status.INVALID_DEREGISTRATION, "it lists more than keys");
        }
        ObjectSpec.allIn(named).forEach(spec -> spec.key().ifPresent(keys::add));
        return keys;
    }

    private Key entityOf(Request request, List<ObjectSpec> specs, Optional<IsnsObject> keyed) throws IsnsException {
        Set<Key> named = new HashSet<>();
        if (keyed.isPresent()) {
            named.add(keyed.get().entity().orElseThrow(() -> invalid("its key belongs to no entity")));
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

    private void apply(List<ObjectSpec> specs, Key entity) throws IsnsException {
        ObjectSpec previous = null;
        for (ObjectSpec spec : specs) {
            boolean inOrder = spec.kind() == ObjectKind.NODE
                    ? previous != null && previous.kind() == ObjectKind.PORT
                    : spec.kind() != ObjectKind.ENTITY || previous == null;
            if (!inOrder) throw new IsnsException(Status.FORMAT_ERROR, "its objects are out of order");
            Key key = spec.key().orElse(entity);
            IsnsObject object =
                    database.find(key).orElseGet(() -> fresh(key, key.kind() == ObjectKind.NODE ? null : entity));
            Key holder = object.entity().orElse(entity);
            if (!holder.equals(entity)) {
                conflicts.report(key, holder, entity);
                throw invalid(key + " belongs to " + holder);
            }
            object = object.with(spec.others().stream()
                    .filter(other -> NOT_THE_CLIENTS.stream().noneMatch(other::is))
                    .toList());
            check(object);
            database.put(object);
            if (spec.kind() == ObjectKind.NODE)
                join(requireNonNull(previous).key().orElseThrow(), key);
            previous = spec;
        }
    }

    private void check(IsnsObject object) throws IsnsException {
        if (((object.number(Tag.ISCSI_TYPE) | object.number(Tag.PORT_ROLE)) & CONTROL_ROLE) != 0
                && !controlNodes.contains(object.key())) {
            throw new IsnsException(Status.SOURCE_UNAUTHORIZED, object + " is not allowed to be a control node");
        }
        if (object.number(Tag.ESI_INTERVAL) != 0 && object.get(Tag.ESI_PORT).isEmpty())
            throw invalid("it asks for ESI without a port");
    }

    private void join(Key port, Key node) throws IsnsException {
        IsnsObject before = database.find(port).orElseThrow();
        database.put(before.withNode(node));
        before.node().ifPresent(database::removeIfEmpty);
    }

    private IsnsObject fresh(Key key, @Nullable Key entity) {
        return new IsnsObject(
                key,
                entity,
                null,
                Indexes.tagOf(key.kind()).map(tag -> Attribute.of(tag, database.indexFor(key))).stream()
                        .toList());
    }

    private boolean isEmpty(Key entity) {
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
