package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Tag;
import java.net.InetSocketAddress;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One entity, portal, FC port or FC node, with its attributes and its relations. */
final class IsnsObject {
    private final List<Attribute> key;
    private final Map<Tag, Attribute> attributes = new EnumMap<>(Tag.class);
    /** An entity's portals and ports, or a node's ports. */
    private final Set<IsnsObject> members = new LinkedHashSet<>();

    private @Nullable IsnsObject entity;
    private @Nullable IsnsObject node;

    IsnsObject(List<Attribute> key) {
        this.key = List.copyOf(key);
        update(key);
    }

    static ObjectKind kindOf(Attribute attribute) {
        return attribute.tag().map(Tag::kind).orElse(ObjectKind.NONE);
    }

    List<Attribute> key() {
        return key;
    }

    ObjectKind kind() {
        return kindOf(key.getFirst());
    }

    Optional<Attribute> get(Tag tag) {
        return Optional.ofNullable(attributes.get(tag));
    }

    /** An empty attribute removes the value. Returns whether anything changed. */
    boolean update(List<Attribute> changes) {
        Map<Tag, Attribute> before = Map.copyOf(attributes);
        for (Attribute change : changes) {
            if (change.isEmpty()) attributes.remove(change.tag().orElseThrow());
            else attributes.put(change.tag().orElseThrow(), change);
        }
        return !before.equals(attributes);
    }

    /** The entity that owns it. A node has none, since its ports may be at several gateways. */
    Optional<IsnsObject> entity() {
        return kind() == ObjectKind.ENTITY ? Optional.of(this) : Optional.ofNullable(entity);
    }

    boolean belongsTo(IsnsObject owner) {
        return entity().equals(Optional.of(owner));
    }

    Optional<IsnsObject> node() {
        return Optional.ofNullable(node);
    }

    List<IsnsObject> members() {
        return List.copyOf(members);
    }

    void setEntity(@Nullable IsnsObject owner) {
        entity = move(entity, owner);
    }

    void setNode(@Nullable IsnsObject owner) {
        node = move(node, owner);
    }

    private @Nullable IsnsObject move(@Nullable IsnsObject from, @Nullable IsnsObject to) {
        if (from != null) from.members.remove(this);
        if (to != null) to.members.add(this);
        return to;
    }

    /** The objects of a kind that a query about this one also speaks of. */
    Stream<IsnsObject> related(ObjectKind wanted) {
        if (wanted == kind()) return Stream.of(this);
        if (wanted == ObjectKind.NODE)
            return related(ObjectKind.PORT)
                    .flatMap(port -> port.node().stream())
                    .distinct();
        if (kind() == ObjectKind.NODE)
            return members.stream().flatMap(port -> port.related(wanted)).distinct();
        if (wanted == ObjectKind.ENTITY) return entity().stream();
        return entity().stream().flatMap(owner -> owner.members.stream()).filter(member -> member.kind() == wanted);
    }

    @Override
    public String toString() {
        if (kind() != ObjectKind.PORTAL) return key.getFirst().toString();
        return Text.of(
                new InetSocketAddress(key.getFirst().address(), key.getLast().number() & 0xFFFF));
    }
}
