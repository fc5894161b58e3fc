package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Tag;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What identifies an object. Keys sort by kind and then by value, which is the order of DevGetNext. */
final class Key implements Comparable<Key> {
    static final Key SERVER = of(Attribute.of(Tag.SERVER_VENDOR, Attribute.OUR_OUI));

    private final ObjectKind kind;
    private final byte[] encoded;

    private Key(ObjectKind kind, byte[] encoded) {
        this.kind = kind;
        this.encoded = encoded;
    }

    static Key of(Attribute... parts) {
        return parse(List.of(parts)).orElseThrow();
    }

    static Key zone(int id) {
        return of(Attribute.of(Tag.ZONE_ID, id));
    }

    /** Empty unless these are exactly the key attributes of one kind, each with a value. Names are put in lower case. */
    static Optional<Key> parse(List<Attribute> parts) {
        if (parts.isEmpty() || parts.stream().anyMatch(Attribute::isEmpty)) return Optional.empty();
        ObjectKind kind = parts.getFirst().kind();
        if (!parts.stream()
                .map(Attribute::tag)
                .toList()
                .equals(kind.keyTags().stream().map(Optional::of).toList())) {
            return Optional.empty();
        }
        return Optional.of(new Key(
                kind, Attribute.encodeAll(parts.stream().map(Key::normalized).toList())));
    }

    static Attribute normalized(Attribute part) {
        Tag tag = part.tag().orElseThrow();
        return tag.isText() && tag.isKey() && !part.isEmpty()
                ? Attribute.of(tag, part.text().toLowerCase(Locale.ROOT))
                : part;
    }

    /** Sorts before every key of the kind. */
    static Key before(ObjectKind kind) {
        return new Key(kind, new byte[0]);
    }

    ObjectKind kind() {
        return kind;
    }

    List<Attribute> parts() {
        return IsnsObject.decode(encoded);
    }

    Attribute first() {
        return parts().getFirst();
    }

    byte[] encoded() {
        return encoded.clone();
    }

    /** The address and port in a portal's key. */
    InetSocketAddress address() {
        return new InetSocketAddress(first().address(), parts().getLast().number() & 0xFFFF);
    }

    @Override
    public int compareTo(Key other) {
        return kind == other.kind ? Arrays.compareUnsigned(encoded, other.encoded) : kind.compareTo(other.kind);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Key that && compareTo(that) == 0;
    }

    @Override
    public int hashCode() {
        // The usual multiplier of 31 makes consecutive WWNs collide.
        int hash = 0;
        for (byte next : encoded) hash = hash * 0x01000193 + next;
        return hash;
    }

    @Override
    public String toString() {
        return kind == ObjectKind.PORTAL ? Text.of(address()) : first().toString();
    }
}
