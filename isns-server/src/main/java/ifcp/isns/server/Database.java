package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Status;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Every object, in memory and written through to the store. Changes are made within {@link #transact}. */
final class Database {
    private static final Logger LOG = LoggerFactory.getLogger(Database.class);
    private static final int MAX_OBJECTS = 524_288;

    @FunctionalInterface
    interface Work<T> {
        T run() throws IsnsException;
    }

    interface Observer {
        /** The object is about to change, in a transaction that may yet fail. */
        void beforeChange(Change change);

        /** The transaction is over. The list is empty if it failed or changed nothing. */
        void afterTransaction(List<Change> stored);
    }

    private final IsnsStore store;
    private final NavigableMap<Key, IsnsObject> objects = new TreeMap<>();
    private final Map<Key, NavigableSet<Key>> members = new HashMap<>();
    private final Zones zones = new Zones();
    private final Indexes indexes = new Indexes();
    private final Map<Key, Optional<IsnsObject>> undo = new LinkedHashMap<>();
    private final List<Observer> observers = new ArrayList<>();
    private boolean storeFails;

    Database(IsnsStore store) throws IOException {
        this.store = store;
        store.load(object -> set(object.key(), Optional.of(object)));
    }

    void observe(Observer observer) {
        observers.add(observer);
    }

    /** Returns only once the changes are stored. If it throws, nothing has changed. */
    <T> T transact(Work<T> work) throws IsnsException {
        List<Change> stored = List.of();
        try {
            T result = work.run();
            List<Change> changes = pendingChanges();
            if (!changes.isEmpty()) save(changes);
            stored = changes;
            undo.clear();
            return result;
        } finally {
            undo.forEach(this::set);
            undo.clear();
            for (Observer observer : observers) observer.afterTransaction(stored);
        }
    }

    /** What the transaction under way has done so far. */
    List<Change> pendingChanges() {
        return undo.entrySet().stream()
                .map(entry -> new Change(entry.getKey(), entry.getValue(), find(entry.getKey())))
                .filter(change -> !change.before().equals(change.after()))
                .toList();
    }

    private void save(List<Change> changes) throws IsnsException {
        try {
            store.save(changes);
            storeFails = false;
        } catch (IOException failure) {
            if (!storeFails) LOG.error("Changes are refused: {}", failure.getMessage());
            storeFails = true;
            throw new IsnsException(Status.INTERNAL_ERROR, failure.getMessage() + ". Nothing was changed");
        }
    }

    Zones zones() {
        return zones;
    }

    Indexes indexes() {
        return indexes;
    }

    Optional<IsnsObject> find(Key key) {
        return Optional.ofNullable(objects.get(key));
    }

    Optional<IsnsObject> findByIndex(Attribute index) {
        return all(index.kind())
                .filter(object -> object.attributes().contains(index))
                .findFirst();
    }

    /** The index that an object has, or that was reserved for it when a zone named it. Otherwise a new index. */
    int indexFor(Key key) {
        return find(key)
                .map(object -> object.number(Indexes.tagOf(key.kind()).orElseThrow()))
                .or(() -> zones.containing(key)
                        .map(zone -> zone.members().getOrDefault(key, 0))
                        .findFirst())
                .orElseGet(() -> indexes.take(key.kind()));
    }

    /** The object that holds the settings of the whole fabric. */
    IsnsObject serverObject() {
        return find(Key.SERVER).orElseGet(() -> IsnsObject.unowned(Key.SERVER, List.of()));
    }

    Stream<IsnsObject> all(ObjectKind kind) {
        return after(Key.before(kind));
    }

    /** The objects of the same kind whose keys sort after this key. */
    Stream<IsnsObject> after(Key key) {
        return Stream.iterate(
                        objects.higherEntry(key),
                        entry -> entry != null && entry.getKey().kind() == key.kind(),
                        entry -> objects.higherEntry(entry.getKey()))
                .map(Map.Entry::getValue);
    }

    /** What an entity owns, or an FC node's ports. */
    Stream<IsnsObject> members(Key owner, ObjectKind kind) {
        NavigableSet<Key> keys = members.get(owner);
        if (keys == null) return Stream.empty();
        return Stream.iterate(keys.higher(Key.before(kind)), key -> key != null && key.kind() == kind, keys::higher)
                .flatMap(key -> find(key).stream());
    }

    Stream<IsnsObject> storageNodes(Key entity) {
        return Stream.concat(members(entity, ObjectKind.ISCSI_NODE), members(entity, ObjectKind.PORT));
    }

    void put(IsnsObject object) throws IsnsException {
        if (objects.size() >= MAX_OBJECTS && !objects.containsKey(object.key())) {
            throw new IsnsException(Status.BUSY, "the database holds its limit of " + MAX_OBJECTS + " objects");
        }
        change(object.key(), Optional.of(object));
    }

    /** Removing an entity also removes all that it owns. Removing the last port of an FC node also removes the node. */
    void remove(Key key) {
        Optional<IsnsObject> removed = find(key);
        if (key.kind() == ObjectKind.ENTITY)
            List.copyOf(members.getOrDefault(key, new TreeSet<>())).forEach(this::remove);
        change(key, Optional.empty());
        removed.flatMap(IsnsObject::node).ifPresent(this::removeIfEmpty);
    }

    void removeIfEmpty(Key owner) {
        if (!members.containsKey(owner)) remove(owner);
    }

    private void change(Key key, Optional<IsnsObject> after) {
        Change change = new Change(key, find(key), after);
        if (change.before().equals(after)) return;
        observers.forEach(observer -> observer.beforeChange(change));
        undo.putIfAbsent(key, change.before());
        set(key, after);
    }

    private void set(Key key, Optional<IsnsObject> after) {
        IsnsObject before = objects.remove(key);
        if (before != null) {
            for (Key owner : before.owners()) {
                members.computeIfPresent(owner, (_, keys) -> keys.remove(key) && keys.isEmpty() ? null : keys);
            }
            zones.unlist(before);
        }
        after.ifPresent(object -> {
            objects.put(key, object);
            object.owners()
                    .forEach(owner ->
                            members.computeIfAbsent(owner, _ -> new TreeSet<>()).add(key));
            zones.list(object);
            indexes.note(object);
        });
    }
}
