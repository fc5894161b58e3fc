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
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** DevAttrQry (RFC 4171 section 5.6.5.2). */
final class Query {
    private static final List<ObjectKind> STORED =
            List.of(ObjectKind.ENTITY, ObjectKind.PORTAL, ObjectKind.PORT, ObjectKind.NODE);

    private final Database database;
    private final IsnsObject viewer;
    /** The requested attributes, in runs that describe the same kind of object. */
    private final List<List<Tag>> wanted = new ArrayList<>();

    private final List<Attribute> answer = new ArrayList<>();

    private Query(Database database, IsnsObject viewer, List<Attribute> operating) {
        this.database = database;
        this.viewer = viewer;
        if (operating.isEmpty()) STORED.forEach(kind -> wanted.add(Tag.describing(kind)));
        operating.stream()
                .flatMap(attribute -> attribute.tag().stream())
                .filter(tag -> tag.kind() != ObjectKind.NONE)
                .distinct()
                .forEach(tag -> {
                    if (wanted.isEmpty() || wanted.getLast().getFirst().kind() != tag.kind())
                        wanted.add(new ArrayList<>());
                    wanted.getLast().add(tag);
                });
    }

    static Response answer(Database database, Request request) throws IsnsException {
        Query query = new Query(database, database.source(request), request.operating());
        if (request.key().isEmpty()) {
            query.describe(database::all);
        } else {
            query.matches(request.key()).forEach(match -> query.describe(match::related));
        }
        return Response.of(request.key(), query.answer);
    }

    private Stream<IsnsObject> matches(List<Attribute> key) throws IsnsException {
        Set<ObjectKind> kinds = key.stream()
                .map(attribute -> attribute.is(Tag.FC4_TYPE_CODE) ? ObjectKind.PORT : IsnsObject.kindOf(attribute))
                .collect(Collectors.toSet());
        if (kinds.size() != 1 || kinds.contains(ObjectKind.NONE)) {
            throw new IsnsException(Status.INVALID_QUERY, "the key does not describe one kind of iFCP object");
        }
        boolean identifies =
                key.stream().allMatch(attribute -> attribute.tag().orElseThrow().isKey() && !attribute.isEmpty())
                        && key.size() == (kinds.contains(ObjectKind.PORTAL) ? 2 : 1);
        Stream<IsnsObject> candidates = identifies
                ? database.find(key).stream()
                : database.all(kinds.iterator().next());
        return candidates.filter(
                object -> database.isVisible(object, viewer) && key.stream().allMatch(part -> has(object, part)));
    }

    private static boolean has(IsnsObject object, Attribute part) {
        if (part.isEmpty()) return true;
        if (part.is(Tag.FC4_TYPE_CODE)) {
            return object.get(Tag.FC4_TYPES)
                    .filter(types -> PortRecord.includesType(types, part.number() >>> 24))
                    .isPresent();
        }
        return object.get(part.tag().orElseThrow()).equals(Optional.of(part));
    }

    private void describe(Function<ObjectKind, Stream<IsnsObject>> objectsOfKind) {
        for (List<Tag> run : wanted) {
            objectsOfKind
                    .apply(run.getFirst().kind())
                    .filter(object -> database.isVisible(object, viewer))
                    .forEach(object -> run.forEach(tag -> object.get(tag).ifPresent(answer::add)));
        }
    }
}
