package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The objects that say through which portals an iSCSI node is reached (RFC 4171 section 3.4). */
final class PortalGroups {
    static final Attribute DEFAULT_TAG = Attribute.of(Tag.GROUP_TAG, 1);

    private PortalGroups() {}

    /** A portal's or iSCSI node's part of a group's key. */
    static List<Attribute> asGroupKey(Key end) {
        if (end.kind() == ObjectKind.ISCSI_NODE) return List.of(end.first().as(Tag.GROUP_NAME));
        return List.of(end.first().as(Tag.GROUP_ADDRESS), end.parts().getLast().as(Tag.GROUP_PORT));
    }

    /** The iSCSI node and the portal that a group joins. */
    static List<Key> endsOf(IsnsObject group) {
        List<Attribute> parts = group.key().parts();
        return List.of(
                Key.of(parts.get(0).as(Tag.ISCSI_NAME)),
                Key.of(parts.get(1).as(Tag.PORTAL_ADDRESS), parts.get(2).as(Tag.PORTAL_PORT)));
    }

    /**
     * Gives each pair of the entity's iSCSI nodes and portals a group if it has none, and removes groups whose node and
     * portal are both gone.
     */
    static void complete(Database database, Key entity) throws IsnsException {
        for (IsnsObject node : database.members(entity, ObjectKind.ISCSI_NODE).toList()) {
            for (IsnsObject portal : database.members(entity, ObjectKind.PORTAL).toList()) {
                Key key = Key.parse(Stream.concat(asGroupKey(node.key()).stream(), asGroupKey(portal.key()).stream())
                                .toList())
                        .orElseThrow();
                if (database.find(key).flatMap(IsnsObject::entity).equals(Optional.of(entity))) continue;
                Attribute index =
                        Attribute.of(Tag.GROUP_INDEX, database.indexes().take(ObjectKind.PORTAL_GROUP));
                database.put(new IsnsObject(key, entity, null, List.of(DEFAULT_TAG, index)));
            }
        }
        for (IsnsObject group :
                database.members(entity, ObjectKind.PORTAL_GROUP).toList()) {
            if (endsOf(group).stream().allMatch(end -> database.find(end).isEmpty())) database.remove(group.key());
        }
    }
}
