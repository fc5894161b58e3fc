package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Tag;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One stored object. It is immutable, so a failed request is undone by putting the old objects back. */
final class IsnsObject {
    private final Key key;
    private final @Nullable Key entity;
    private final @Nullable Key node;
    /** Kept encoded, which takes a fraction of the memory. */
    private final byte[] attributes;

    /**
     * @param entity its owner; an FC node has none, since its ports may be at several gateways
     * @param node the FC node of a port
     */
    IsnsObject(Key key, @Nullable Key entity, @Nullable Key node, List<Attribute> attributes) {
        this.key = key;
        this.entity = entity;
        this.node = node;
        this.attributes = Attribute.encodeAll(attributes);
    }

    static IsnsObject unowned(Key key, List<Attribute> attributes) {
        return new IsnsObject(key, null, null, attributes);
    }

    static List<Attribute> decode(byte[] ours) {
        try {
            return Attribute.decodeAll(ByteBuffer.wrap(ours));
        } catch (IsnsException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    Key key() {
        return key;
    }

    ObjectKind kind() {
        return key.kind();
    }

    /** The entity that owns the object. An entity owns itself. */
    Optional<Key> entity() {
        return kind() == ObjectKind.ENTITY ? Optional.of(key) : Optional.ofNullable(entity);
    }

    Optional<Key> node() {
        return Optional.ofNullable(node);
    }

    /** The entity and the FC node that the object belongs to, where it has them. */
    List<Key> owners() {
        return Stream.of(entity, node).filter(Objects::nonNull).toList();
    }

    /** The attributes other than the key. */
    List<Attribute> attributes() {
        return decode(attributes);
    }

    List<Attribute> keyAndAttributes() {
        return Stream.concat(key.parts().stream(), attributes().stream()).toList();
    }

    Optional<Attribute> get(Tag tag) {
        return Attribute.find(tag.isKey() ? key.parts() : attributes(), tag);
    }

    /** Zero if the object lacks the attribute. */
    int number(Tag tag) {
        return get(tag).map(Attribute::number).orElse(0);
    }

    String text(Tag tag) {
        return get(tag).map(Attribute::text).orElse("");
    }

    /** An empty attribute removes the value. */
    IsnsObject with(List<Attribute> changes) {
        Map<Tag, Attribute> merged = new EnumMap<>(Tag.class);
        Stream.concat(attributes().stream(), changes.stream())
                .forEach(change -> merged.put(change.tag().orElseThrow(), change));
        merged.values().removeIf(Attribute::isEmpty);
        return new IsnsObject(key, entity, node, List.copyOf(merged.values()));
    }

    IsnsObject withNode(@Nullable Key other) {
        return new IsnsObject(key, entity, other, attributes());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof IsnsObject that
                && key.equals(that.key)
                && owners().equals(that.owners())
                && Arrays.equals(attributes, that.attributes);
    }

    @Override
    public int hashCode() {
        return key.hashCode();
    }

    @Override
    public String toString() {
        return key.toString();
    }
}
