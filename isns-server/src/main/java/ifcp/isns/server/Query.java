package ifcp.isns.server;

import ifcp.isns.PortRecord;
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
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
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

    /** Attributes that are wanted of one kind of object, by their tags. */
    private record Run(ObjectKind kind, Set<Integer> codes, boolean allOfVendors) {}

    private final Database database;
    private final Scope scope;
    private final Function<Key, Attribute> lastHeard;
    private final AddressModes modes;
    private final List<Attribute> answer = new ArrayList<>();

    Query(Database database, Scope scope, Function<Key, Attribute> lastHeard, AddressModes modes) {
        this.modes = modes;
        this.database = database;
        this.scope = scope;
        this.lastHeard = lastHeard;
    }

    Response answer(Request request) throws IsnsException {
        List<Attribute> key = request.key();
        ObjectKind kind = key.isEmpty() ? ObjectKind.ENTITY : kindOf(key);
        List<Run> wanted = request.operating().isEmpty()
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
        Tag first = key.getFirst()
                .tag()
                .orElseThrow(() -> new IsnsException(Status.INVALID_QUERY, "a vendor's attribute gives no order"));
        boolean byIndex = !first.isKey() && Indexes.tagOf(kind).equals(Optional.of(first));
        if (!byIndex && !first.isKey()) throw new IsnsException(Status.INVALID_QUERY, first + " gives no order");
        Stream<IsnsObject> later = byIndex
                ? database.all(kind)
                        .filter(object -> key.getFirst().isEmpty()
                                || object.number(first) > key.getFirst().number())
                        .sorted(Comparator.comparingInt(object -> object.number(first)))
                : database.after(Key.parse(key).orElse(Key.before(kind)))
                        .dropWhile(shared -> shared.key().parts().equals(key));
        IsnsObject next = later.filter(scope::sees)
                .map(scope::shown)
                .filter(object -> hasAll(object, request.operating()))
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
    private static Run everythingOf(ObjectKind kind) {
        Stream<Tag> members = Stream.of(Tag.ZONE_ID).filter(_ -> kind == ObjectKind.ZONE_SET);
        Set<Integer> codes = Stream.of(kind.keyTags().stream(), Tag.describing(kind).stream(), members)
                .flatMap(tags -> tags)
                .map(Tag::code)
                .collect(Collectors.toCollection(LinkedHashSet::new));
        return new Run(kind, codes, true);
    }

    /** The requested attributes, in runs that describe the same kind of object. */
    private static List<Run> runs(List<Attribute> operating) {
        List<Run> runs = new ArrayList<>();
        Set<Integer> seen = new HashSet<>();
        for (Attribute asked : operating) {
            if (asked.kind() == ObjectKind.NONE || !seen.add(asked.code())) continue;
            if (runs.isEmpty() || runs.getLast().kind() != asked.kind())
                runs.add(new Run(asked.kind(), new LinkedHashSet<>(), false));
            runs.getLast().codes().add(asked.code());
        }
        return runs;
    }

    private List<IsnsObject> matches(ObjectKind kind, List<Attribute> key) {
        return Key.parse(key)
                .map(exact -> database.findAll(exact).filter(scope::sees))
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

    private void describe(List<Run> wanted, Function<ObjectKind, Stream<IsnsObject>> objectsOfKind)
            throws IsnsException {
        for (Run run : wanted) {
            for (IsnsObject object : objectsOfKind.apply(run.kind()).toList()) {
                describe(object, run);
                if (answer.size() > MAX_ANSWER) throw new IsnsException(Status.BUSY, "the answer would be too long");
            }
        }
    }

    private void describe(IsnsObject object, Run run) {
        List<Attribute> stored = object.keyAndAttributes();
        if (object.kind() == ObjectKind.ZONE) {
            // A member may take several attributes, which must stay together.
            stored.stream()
                    .filter(attribute -> run.codes().contains(attribute.code()))
                    .forEach(answer::add);
        } else {
            for (int code : run.codes()) {
                if (code == Tag.TIMESTAMP.code()) answer.add(lastHeard.apply(object.key()));
                if (code == Tag.VENDOR_FABRIC_MODE.code()) modes.notice().ifPresent(answer::add);
                for (Attribute attribute : stored) if (attribute.code() == code) answer.add(attribute);
            }
        }
        if (!run.allOfVendors()) return;
        stored.stream()
                .filter(attribute -> attribute.tag().isEmpty() && attribute.kind() == run.kind())
                .forEach(answer::add);
    }
}
