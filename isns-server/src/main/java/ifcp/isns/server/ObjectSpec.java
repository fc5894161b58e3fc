package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** An object as a registration describes it. An entity may come without a key; the server then assigns one. */
record ObjectSpec(ObjectKind kind, Optional<Key> key, List<Attribute> others) {
    private static final Set<ObjectKind> REGISTRABLE = Set.of(
            ObjectKind.ENTITY,
            ObjectKind.PORTAL,
            ObjectKind.ISCSI_NODE,
            ObjectKind.PORT,
            ObjectKind.NODE,
            ObjectKind.PORTAL_GROUP);

    /** Splits operating attributes into objects, by the ordering rules of RFC 4171 sections 5.6.4 and 5.6.5.1. */
    static List<ObjectSpec> allIn(List<Attribute> operating) throws IsnsException {
        List<ObjectSpec> specs = new ArrayList<>();
        for (int at = 0; at < operating.size(); ) {
            Attribute attribute = operating.get(at);
            Tag tag = attribute
                    .tag()
                    .orElseThrow(
                            () -> new IsnsException(Status.ATTRIBUTE_NOT_IMPLEMENTED, "an attribute is unknown here"));
            ObjectSpec last = specs.isEmpty() ? null : specs.getLast();
            if (!REGISTRABLE.contains(tag.kind()))
                throw new IsnsException(Status.INVALID_REGISTRATION, tag + " cannot be registered");
            if (tag == Tag.GROUP_TAG
                    && last != null
                    && (last.kind() != ObjectKind.PORTAL_GROUP || !last.others().isEmpty())) {
                at = readGroups(operating, at, specs);
            } else if (tag.isKey()) {
                Optional<Key> key =
                        Key.parse(part(operating, at, tag.kind().keyTags().size()));
                if (key.isEmpty() && tag != Tag.ENTITY_ID) throw misplaced(tag);
                specs.add(new ObjectSpec(tag.kind(), key, new ArrayList<>()));
                at += tag.kind().keyTags().size();
            } else if (last != null && last.kind() == tag.kind()) {
                last.others().add(attribute);
                at++;
            } else {
                throw misplaced(tag);
            }
        }
        return specs;
    }

    /**
     * Reads portal groups. A group tag follows a portal and precedes its iSCSI nodes, or follows an iSCSI node and
     * precedes its portals.
     */
    private static int readGroups(List<Attribute> operating, int start, List<ObjectSpec> specs) throws IsnsException {
        Key owner = specs.reversed().stream()
                .filter(spec -> spec.kind() != ObjectKind.PORTAL_GROUP)
                .findFirst()
                .filter(spec -> spec.kind() == ObjectKind.PORTAL || spec.kind() == ObjectKind.ISCSI_NODE)
                .flatMap(ObjectSpec::key)
                .orElseThrow(() -> misplaced(Tag.GROUP_TAG));
        boolean ofPortal = owner.kind() == ObjectKind.PORTAL;
        int at = start + 1;
        while (at < operating.size() && operating.get(at).is(ofPortal ? Tag.GROUP_NAME : Tag.GROUP_ADDRESS)) {
            List<Attribute> other = part(operating, at, ofPortal ? 1 : 2);
            List<Attribute> own = PortalGroups.asGroupKey(owner);
            Optional<Key> key = Key.parse(Stream.of(ofPortal ? other : own, ofPortal ? own : other)
                    .flatMap(List::stream)
                    .toList());
            if (key.isEmpty()) throw misplaced(Tag.GROUP_TAG);
            specs.add(new ObjectSpec(ObjectKind.PORTAL_GROUP, key, new ArrayList<>(List.of(operating.get(start)))));
            at += other.size();
        }
        return at;
    }

    private static List<Attribute> part(List<Attribute> all, int start, int length) {
        return all.subList(start, Math.min(all.size(), start + length));
    }

    private static IsnsException misplaced(Tag tag) {
        return new IsnsException(Status.FORMAT_ERROR, tag + " is out of place or incomplete");
    }
}
