package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Status;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Every registered object, by its key, and who may see it. */
final class Database {
    static final int MAX_OBJECTS = 262_144;

    private final boolean openZoning;
    private final Map<List<Attribute>, IsnsObject> objects = new LinkedHashMap<>();
    private final Consumer<IsnsObject> beforeRemoval;

    Database(boolean openZoning, Consumer<IsnsObject> beforeRemoval) {
        this.openZoning = openZoning;
        this.beforeRemoval = beforeRemoval;
    }

    Optional<IsnsObject> find(List<Attribute> key) {
        return Optional.ofNullable(objects.get(key));
    }

    /** The registered port that a request speaks as. */
    IsnsObject source(Request request) throws IsnsException {
        Attribute source = request.source();
        return find(List.of(source))
                .filter(found -> found.kind() == ObjectKind.PORT)
                .orElseThrow(() -> new IsnsException(Status.SOURCE_UNKNOWN, "source " + source + " is not registered"));
    }

    Stream<IsnsObject> all(ObjectKind kind) {
        return objects.values().stream().filter(object -> object.kind() == kind);
    }

    int size() {
        return objects.size();
    }

    IsnsObject findOrAdd(List<Attribute> key) {
        return objects.computeIfAbsent(key, IsnsObject::new);
    }

    /** Without open zoning a port shares a discovery domain with no other, and so sees itself alone. */
    boolean isVisible(IsnsObject object, IsnsObject viewer) {
        return openZoning || object.related(ObjectKind.PORT).anyMatch(viewer::equals);
    }

    /** Removes the object with all that depends on it, and an entity or node that it leaves empty. */
    void remove(IsnsObject object) {
        if (!object.equals(objects.get(object.key()))) return;
        beforeRemoval.accept(object);
        objects.remove(object.key());
        object.members().forEach(object.kind() == ObjectKind.ENTITY ? this::remove : port -> port.setNode(null));
        List<IsnsObject> owners =
                Stream.concat(object.entity().stream(), object.node().stream()).toList();
        object.setEntity(null);
        object.setNode(null);
        owners.forEach(this::removeIfEmpty);
    }

    void removeIfEmpty(IsnsObject owner) {
        if (owner.members().isEmpty()) remove(owner);
    }
}
