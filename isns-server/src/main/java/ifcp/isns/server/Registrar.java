package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** DevAttrReg and DevDereg (RFC 4171 sections 5.6.5.1 and 5.6.5.4). A request is checked whole before it changes anything. */
final class Registrar {
    private static final Logger LOG = LoggerFactory.getLogger(Registrar.class);
    private static final int DEFAULT_PERIOD_SECONDS = 900;

    private final Database database;
    private final Notifier notifier;
    private long generatedIds;

    Registrar(Database database, Notifier notifier) {
        this.database = database;
        this.notifier = notifier;
    }

    Response register(Request request) throws IsnsException {
        List<ObjectSpec> specs = ObjectSpec.allIn(request.operating());
        if (specs.isEmpty()) throw invalid("it lists no object");
        Optional<IsnsObject> keyed = database.find(request.key());
        Attribute entityId = entityId(request, specs, keyed);
        Optional<IsnsObject> existing = database.find(List.of(entityId));
        authorize(request, specs, existing);
        validate(specs, existing);

        if (request.replace()) keyed.ifPresent(this::clear);
        IsnsObject entity = database.findOrAdd(List.of(entityId));
        apply(specs, entity);
        List<Attribute> registered = new ArrayList<>(request.operating());
        if (specs.getFirst().kind() == ObjectKind.ENTITY) registered.set(0, entityId);
        if (entity.get(Tag.REGISTRATION_PERIOD)
                .filter(period -> period.number() != 0)
                .isEmpty()) {
            Attribute period = Attribute.of(Tag.REGISTRATION_PERIOD, DEFAULT_PERIOD_SECONDS);
            entity.update(List.of(period));
            registered.removeIf(attribute -> attribute.is(Tag.REGISTRATION_PERIOD) || attribute.is(Tag.ENTITY_ID));
            registered.addAll(0, List.of(entityId, period));
        }
        if (existing.isEmpty()) LOG.info("Entity {} is registered", entity);
        return Response.of(keyed.isPresent() ? request.key() : List.of(entityId), registered);
    }

    Response deregister(Request request) throws IsnsException {
        IsnsObject entity = database.source(request).entity().orElseThrow();
        List<IsnsObject> doomed = new ArrayList<>();
        for (ObjectSpec spec : ObjectSpec.allIn(request.operating())) {
            if (!spec.others().isEmpty())
                throw new IsnsException(Status.INVALID_DEREGISTRATION, "it lists more than keys");
            database.find(spec.key()).ifPresent(doomed::add);
        }
        for (IsnsObject object : doomed) {
            if (!object.related(ObjectKind.ENTITY).allMatch(entity::equals)) throw unauthorized(request, object);
        }
        doomed.forEach(database::remove);
        return Response.SUCCESS;
    }

    private Attribute entityId(Request request, List<ObjectSpec> specs, Optional<IsnsObject> keyed)
            throws IsnsException {
        Set<Attribute> named = new HashSet<>();
        if (keyed.isPresent()) {
            named.add(keyed.get()
                    .entity()
                    .orElseThrow(() -> invalid("its key is a node"))
                    .key()
                    .getFirst());
        } else if (request.key().size() == 1 && request.key().getFirst().is(Tag.ENTITY_ID)) {
            named.add(request.key().getFirst());
        } else if (!request.key().isEmpty()) {
            throw invalid("its key matches nothing");
        }
        if (specs.getFirst().kind() == ObjectKind.ENTITY)
            named.add(specs.getFirst().key().getFirst());
        named.removeIf(Attribute::isEmpty);
        if (named.size() > 1) throw invalid("it names two entities");
        while (named.isEmpty()) {
            Attribute generated = Attribute.of(Tag.ENTITY_ID, "isns:" + ++generatedIds);
            if (database.find(List.of(generated)).isEmpty()) named.add(generated);
        }
        return named.iterator().next();
    }

    /** An entity is changed by its own ports or, while it has none, by one of those that it registers. */
    private void authorize(Request request, List<ObjectSpec> specs, Optional<IsnsObject> entity) throws IsnsException {
        Attribute source = request.source();
        if (entity.isPresent()
                && entity.get().related(ObjectKind.PORT).findAny().isPresent()) {
            if (!database.source(request).belongsTo(entity.get())) throw unauthorized(request, entity.get());
        } else if (!source.is(Tag.PORT_NAME)
                || specs.stream().noneMatch(spec -> spec.key().contains(source))) {
            throw new IsnsException(Status.SOURCE_UNKNOWN, "source " + source + " is not a port of the new entity");
        }
    }

    private void validate(List<ObjectSpec> specs, Optional<IsnsObject> entity) throws IsnsException {
        ObjectKind previous = ObjectKind.NONE;
        for (ObjectSpec spec : specs) {
            if ((spec.kind() == ObjectKind.NODE && previous != ObjectKind.PORT)
                    || (spec.kind() == ObjectKind.ENTITY && previous != ObjectKind.NONE)) {
                throw new IsnsException(Status.FORMAT_ERROR, "its objects are out of order");
            }
            previous = spec.kind();
            Optional<IsnsObject> found = database.find(spec.key());
            Optional<IsnsObject> holder = found.flatMap(IsnsObject::entity);
            if (holder.isPresent() && !holder.equals(entity)) {
                LOG.warn("{} is claimed by a second entity. It stays with {}", found.get(), holder.get());
                throw invalid(found.get() + " belongs to " + holder.get());
            }
        }
        if (database.size() + specs.size() > Database.MAX_OBJECTS) {
            throw new IsnsException(
                    Status.BUSY, "the database holds its limit of " + Database.MAX_OBJECTS + " objects");
        }
    }

    /** Makes way for a replacement. The entity of a replaced port or portal stays, even if that was its only member. */
    private void clear(IsnsObject replaced) {
        if (replaced.kind() != ObjectKind.ENTITY) replaced.setEntity(null);
        database.remove(replaced);
    }

    private void apply(List<ObjectSpec> specs, IsnsObject entity) {
        Map<IsnsObject, Integer> events = new LinkedHashMap<>();
        IsnsObject port = entity;
        for (ObjectSpec spec : specs) {
            boolean isNew = spec.kind() != ObjectKind.ENTITY
                    && database.find(spec.key()).isEmpty();
            IsnsObject object = spec.kind() == ObjectKind.ENTITY ? entity : database.findOrAdd(spec.key());
            boolean changed = object.update(spec.others());
            if (spec.kind() == ObjectKind.NODE) {
                Optional<IsnsObject> earlier = port.node();
                port.setNode(object);
                earlier.ifPresent(database::removeIfEmpty);
                if (changed || !earlier.equals(port.node())) events.putIfAbsent(port, Request.OBJECT_UPDATED);
            } else if (isNew) {
                object.setEntity(entity);
            }
            if (spec.kind() == ObjectKind.PORT) {
                port = object;
                if (isNew || changed) events.putIfAbsent(port, isNew ? Request.OBJECT_ADDED : Request.OBJECT_UPDATED);
            } else if (spec.kind() == ObjectKind.PORTAL && isNew) {
                entity.related(ObjectKind.PORT).forEach(moved -> events.putIfAbsent(moved, Request.OBJECT_UPDATED));
            }
        }
        events.forEach(notifier::announce);
        database.removeIfEmpty(entity);
    }

    private static IsnsException invalid(String cause) {
        return new IsnsException(Status.INVALID_REGISTRATION, "the registration is invalid: " + cause);
    }

    private static IsnsException unauthorized(Request request, IsnsObject object) throws IsnsException {
        return new IsnsException(Status.SOURCE_UNAUTHORIZED, "source " + request.source() + " does not own " + object);
    }
}
