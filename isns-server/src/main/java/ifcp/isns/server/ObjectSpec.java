package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Key;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** An object as a registration describes it. An entity may come without a key; the server then assigns one. */
record ObjectSpec(ObjectKind kind, Optional<Key> key, List<Attribute> others) {
    static final Set<ObjectKind> REGISTRABLE = Set.of(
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
            ObjectKind kind = attribute.kind();
            if (attribute.tag().isEmpty() && !attribute.isVendorSpecific())
                throw new IsnsException(Status.ATTRIBUTE_NOT_IMPLEMENTED, nameOf(attribute) + " is unknown here");
            if (!REGISTRABLE.contains(kind))
                throw new IsnsException(Status.INVALID_REGISTRATION, nameOf(attribute) + " cannot be registered");
            if (kind == ObjectKind.PORTAL_GROUP) {
                List<Attribute> run = operating.subList(at, operating.size()).stream()
                        .takeWhile(next -> next.kind() == ObjectKind.PORTAL_GROUP)
                        .toList();
                readGroups(run, specs);
                at += run.size();
            } else if (attribute.tag().filter(Tag::isKey).isPresent()) {
                Optional<Key> key = Key.parse(part(operating, at, kind.keyTags().size()));
                if (key.isEmpty() && kind != ObjectKind.ENTITY) throw misplaced(attribute);
                specs.add(new ObjectSpec(kind, key, new ArrayList<>()));
                at += kind.keyTags().size();
            } else {
                describedBy(attribute, specs).others().add(attribute);
                at++;
            }
        }
        return specs;
    }

    /** An attribute must follow its object. A vendor's attribute may also come later, or imply the entity. */
    private static ObjectSpec describedBy(Attribute attribute, List<ObjectSpec> specs) throws IsnsException {
        for (ObjectSpec spec : specs.reversed()) {
            if (spec.kind() == attribute.kind()) return spec;
            if (!attribute.isVendorSpecific()) break;
        }
        if (!attribute.isVendorSpecific() || attribute.kind() != ObjectKind.ENTITY) throw misplaced(attribute);
        specs.addFirst(new ObjectSpec(ObjectKind.ENTITY, Optional.empty(), new ArrayList<>()));
        return specs.getFirst();
    }

    /**
     * Reads a run of portal group attributes. In the RFC, a group tag follows a portal and precedes its iSCSI nodes, or
     * follows an iSCSI node and precedes its portals. Linux's target-isns sends a name, its portals, and then their tag.
     */
    private static void readGroups(List<Attribute> run, List<ObjectSpec> specs) throws IsnsException {
        List<Attribute> implied = specs.stream()
                .skip(Math.max(0, specs.size() - 1))
                .filter(owner -> owner.kind() == ObjectKind.PORTAL || owner.kind() == ObjectKind.ISCSI_NODE)
                .flatMap(owner -> PortalGroups.asGroupKey(owner.key().orElseThrow()).stream())
                .toList();
        Deque<Attribute> rest = new ArrayDeque<>(run);
        rest.removeIf(attribute -> attribute.is(Tag.GROUP_INDEX));
        while (!rest.isEmpty()) {
            List<Attribute> tag = new ArrayList<>();
            if (rest.getFirst().is(Tag.GROUP_TAG)) tag.add(rest.removeFirst());
            List<Key> keys = readGroupKeys(rest, implied);
            if (tag.isEmpty() && !rest.isEmpty()) tag.add(rest.removeFirst());
            if (keys.isEmpty() && (tag.isEmpty() || implied.isEmpty())) throw misplaced(run.getFirst());
            keys.forEach(key -> specs.add(new ObjectSpec(ObjectKind.PORTAL_GROUP, Optional.of(key), tag)));
        }
    }

    /** Reads up to the next group tag. The object before the groups implies either their name or their portal. */
    private static List<Key> readGroupKeys(Deque<Attribute> rest, List<Attribute> implied) throws IsnsException {
        List<Key> keys = new ArrayList<>();
        Optional<Attribute> name = Attribute.find(implied, Tag.GROUP_NAME);
        while (!rest.isEmpty() && !rest.getFirst().is(Tag.GROUP_TAG)) {
            Attribute first = rest.removeFirst();
            List<Attribute> portal;
            if (first.is(Tag.GROUP_NAME)) {
                name = Optional.of(first);
                boolean portalFollows = !rest.isEmpty() && rest.getFirst().is(Tag.GROUP_ADDRESS);
                if (portalFollows || Attribute.find(implied, Tag.GROUP_ADDRESS).isEmpty()) continue;
                portal = implied;
            } else {
                portal = rest.isEmpty() ? List.of(first) : List.of(first, rest.removeFirst());
            }
            keys.add(Key.parse(Stream.concat(name.stream(), portal.stream()).toList())
                    .orElseThrow(() -> misplaced(first)));
        }
        return keys;
    }

    private static List<Attribute> part(List<Attribute> all, int start, int length) {
        return all.subList(start, Math.min(all.size(), start + length));
    }

    private static String nameOf(Attribute attribute) {
        return "attribute " + Integer.toUnsignedString(attribute.code());
    }

    private static IsnsException misplaced(Attribute attribute) {
        return new IsnsException(Status.FORMAT_ERROR, nameOf(attribute) + " is out of place or incomplete");
    }
}
