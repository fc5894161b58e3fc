package ifcp.isns.server.database;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.SequencedMap;

/**
 * A discovery domain.
 *
 * @param members ports, iSCSI nodes and portals, registered or not, each with the index that it has or will get
 */
public record Zone(int id, String name, int features, SequencedMap<Key, Integer> members) {
    public static final int DEFAULT_ID = 1;
    public static final int MAX_MEMBERS = 65_536;

    public static Zone of(IsnsObject object) {
        SequencedMap<Key, Integer> members = new LinkedHashMap<>();
        List<Attribute> attributes = object.attributes();
        for (int i = 0; i < attributes.size(); i++) {
            Attribute attribute = attributes.get(i);
            memberAt(attributes, i).ifPresent(member -> members.put(member, 0));
            if (attribute.is(Tag.MEMBER_ISCSI_INDEX) || attribute.is(Tag.MEMBER_PORTAL_INDEX)) {
                members.put(members.lastEntry().getKey(), attribute.number());
            }
        }
        return new Zone(
                object.number(Tag.ZONE_ID),
                Attribute.find(attributes, Tag.ZONE_NAME).orElseThrow().text(),
                Attribute.find(attributes, Tag.ZONE_FEATURES).orElseThrow().number(),
                members);
    }

    /** The zone member that the attributes at this position name, if they name one. */
    public static Optional<Key> memberAt(List<Attribute> attributes, int position) {
        Attribute first = attributes.get(position);
        if (first.is(Tag.MEMBER_PORT_NAME)) return Key.parse(List.of(first.as(Tag.PORT_NAME)));
        if (first.is(Tag.MEMBER_ISCSI_NAME)) return Key.parse(List.of(first.as(Tag.ISCSI_NAME)));
        boolean portal = first.is(Tag.MEMBER_PORTAL_ADDRESS)
                && position + 1 < attributes.size()
                && attributes.get(position + 1).is(Tag.MEMBER_PORTAL_PORT);
        return portal
                ? Key.parse(List.of(
                        first.as(Tag.PORTAL_ADDRESS),
                        attributes.get(position + 1).as(Tag.PORTAL_PORT)))
                : Optional.empty();
    }

    public static List<Attribute> describe(Key member, int index) {
        Attribute first = member.first();
        return switch (member.kind()) {
            case PORT -> List.of(first.as(Tag.MEMBER_PORT_NAME));
            case ISCSI_NODE -> List.of(first.as(Tag.MEMBER_ISCSI_NAME), Attribute.of(Tag.MEMBER_ISCSI_INDEX, index));
            default ->
                List.of(
                        first.as(Tag.MEMBER_PORTAL_ADDRESS),
                        member.parts().getLast().as(Tag.MEMBER_PORTAL_PORT),
                        Attribute.of(Tag.MEMBER_PORTAL_INDEX, index));
        };
    }

    public IsnsObject toObject() {
        List<Attribute> attributes =
                new ArrayList<>(List.of(Attribute.of(Tag.ZONE_NAME, name), Attribute.of(Tag.ZONE_FEATURES, features)));
        members.forEach((member, index) -> attributes.addAll(describe(member, index)));
        return IsnsObject.unowned(Key.zone(id), attributes);
    }
}
