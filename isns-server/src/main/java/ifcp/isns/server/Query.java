package ifcp.isns.server;

import ifcp.isns.PortRecord;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** DevAttrQry and DevGetNext (RFC 4171 sections 5.6.5.2 and 5.6.5.3). */
final class Query {
    private static final List<ObjectKind> DEVICE_KINDS = List.of(
            ObjectKind.ENTITY,
            ObjectKind.PORTAL,
            ObjectKind.ISCSI_NODE,
            ObjectKind.PORTAL_GROUP,
            ObjectKind.PORT,
            ObjectKind.NODE);
    private static final int MAX_ANSWER = 1 << 20;

    private final Database database;
    private final Scope scope;
    private final Function<Key, Attribute> lastHeard;
    private final List<Attribute> answer = new ArrayList<>();

    Query(Database database, Scope scope, Function<Key, Attribute> lastHeard) {
        this.database = database;
        this.scope = scope;
        this.lastHeard = lastHeard;
    }

    Response answer(Request request) throws IsnsException {
        List<Attribute> key = request.key();
        ObjectKind kind = key.isEmpty() ? ObjectKind.ENTITY : kindOf(key);
        List<List<Tag>> wanted = request.operating().isEmpty()
                ? (DEVICE_KINDS.contains(kind) ? DEVICE_KINDS : List.of(kind))
                        .stream().map(Query::everythingOf).toList()
                : runs(request.operating());
        request.operating()
                .forEach(asked ->
                        asked.tag().flatMap(database.indexes()::preview).ifPresent(answer::add));
        if (key.isEmpty()) describe(wanted, scope::all);
        else for (IsnsObject match : matches(kind, key)) describe(wanted, other -> scope.related(match, other));
        return Response.of(key, answer);
    }

    Response next(Request request) throws IsnsException {
        List<Attribute> key = request.key();
        ObjectKind kind = kindOf(key);
        if (request.operating().stream().anyMatch(attribute -> attribute.kind() != kind)) {
            throw new IsnsException(Status.INVALID_QUERY, "it asks about another kind of object than its key");
        }
        Tag first = key.getFirst().tag().orElseThrow();
        boolean byIndex = !first.isKey() && Indexes.tagOf(kind).equals(Optional.of(first));
        if (!byIndex && !first.isKey()) throw new IsnsException(Status.INVALID_QUERY, first + " gives no order");
        Stream<IsnsObject> later = byIndex
                ? database.all(kind)
                        .filter(object -> key.getFirst().isEmpty()
                                || object.number(first) > key.getFirst().number())
                        .sorted(Comparator.comparingInt(object -> object.number(first)))
                : database.after(Key.parse(key).orElse(Key.before(kind)));
        IsnsObject next = later.filter(object -> scope.sees(object) && hasAll(object, request.operating()))
                .findFirst()
                .orElse(null);
        if (next == null) return new Response(Status.NO_SUCH_ENTRY, List.of());
        List<Attribute> asked =
                request.operating().stream().filter(Attribute::isEmpty).toList();
        describe(asked.isEmpty() ? List.of(everythingOf(kind)) : runs(asked), _ -> Stream.of(next));
        return Response.of(
                byIndex ? next.get(first).stream().toList() : next.key().parts(), answer);
    }

    private static ObjectKind kindOf(List<Attribute> key) throws IsnsException {
        Set<ObjectKind> kinds = key.stream()
                .map(attribute -> attribute.is(Tag.FC4_TYPE_CODE) ? ObjectKind.PORT : attribute.kind())
                .collect(Collectors.toSet());
        if (kinds.size() != 1 || kinds.contains(ObjectKind.NONE)) {
            throw new IsnsException(Status.INVALID_QUERY, "the key does not describe one kind of object");
        }
        return kinds.iterator().next();
    }

    /** The key comes first, since that is how a reader tells one object from the next. */
    private static List<Tag> everythingOf(ObjectKind kind) {
        Stream<Tag> members = Stream.of(Tag.ZONE_ID).filter(_ -> kind == ObjectKind.ZONE_SET);
        return Stream.of(kind.keyTags().stream(), Tag.describing(kind).stream(), members)
                .flatMap(tags -> tags)
                .distinct()
                .toList();
    }

    /** The requested attributes, in runs that describe the same kind of object. */
    private static List<List<Tag>> runs(List<Attribute> operating) {
        List<List<Tag>> runs = new ArrayList<>();
        operating.stream()
                .flatMap(attribute -> attribute.tag().stream())
                .filter(tag -> tag.kind() != ObjectKind.NONE)
                .distinct()
                .forEach(tag -> {
                    if (runs.isEmpty() || runs.getLast().getFirst().kind() != tag.kind()) runs.add(new ArrayList<>());
                    runs.getLast().add(tag);
                });
        return runs;
    }

    private List<IsnsObject> matches(ObjectKind kind, List<Attribute> key) {
        return Key.parse(key)
                .map(exact -> database.find(exact).filter(scope::sees).stream())
                .orElseGet(() -> scope.all(kind).filter(object -> hasAll(object, key)))
                .toList();
    }

    private static boolean hasAll(IsnsObject object, List<Attribute> wanted) {
        return wanted.stream().filter(part -> !part.isEmpty()).allMatch(part -> has(object, part));
    }

    private static boolean has(IsnsObject object, Attribute part) {
        if (part.is(Tag.FC4_TYPE_CODE)) {
            return object.get(Tag.FC4_TYPES)
                    .filter(types -> PortRecord.includesType(types, part.number() >>> 24))
                    .isPresent();
        }
        if (part.is(Tag.ISCSI_TYPE) || part.is(Tag.PORT_ROLE))
            return (object.number(part.tag().orElseThrow()) & part.number()) == part.number();
        return object.keyAndAttributes().contains(Key.normalized(part));
    }

    private void describe(List<List<Tag>> wanted, Function<ObjectKind, Stream<IsnsObject>> objectsOfKind)
            throws IsnsException {
        for (List<Tag> run : wanted) {
            for (IsnsObject object : objectsOfKind.apply(run.getFirst().kind()).toList()) {
                describe(object, run);
                if (answer.size() > MAX_ANSWER) throw new IsnsException(Status.BUSY, "the answer would be too long");
            }
        }
    }

    private void describe(IsnsObject object, List<Tag> run) {
        List<Attribute> stored = object.keyAndAttributes();
        if (object.kind() == ObjectKind.ZONE) {
            // A member may take several attributes, which must stay together.
            stored.stream()
                    .filter(attribute -> run.stream().anyMatch(attribute::is))
                    .forEach(answer::add);
            return;
        }
        for (Tag tag : run) {
            if (tag == Tag.TIMESTAMP) answer.add(lastHeard.apply(object.key()));
            for (Attribute attribute : stored) if (attribute.is(tag)) answer.add(attribute);
        }
    }
}
