package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The attributes of FC nodes. A node may have ports at several gateways, and no certificate says whose node it is. So
 * what an authenticated gateway registers is kept apart, in its own ports, and is seen only through those ports.
 */
final class NodeDescriptions {
    /** Marks a port that holds a description. The value is lowest for the entity that joined the node first. */
    private static final Tag RANK = Tag.ENTITY_INDEX;

    private final Database database;

    NodeDescriptions(Database database) {
        this.database = database;
    }

    /** The node as it is seen through one of its ports. */
    static IsnsObject through(IsnsObject port, IsnsObject node) {
        if (!isApart(port)) return node;
        return IsnsObject.unowned(
                node.key(), port.without(attribute -> !describesNode(attribute)).attributes());
    }

    static int rank(IsnsObject port) {
        return port.number(RANK);
    }

    void join(Key portKey, Key node, Source source) throws IsnsException {
        IsnsObject port = database.find(portKey).orElseThrow();
        if (port.node().equals(Optional.of(node))) return;
        if (database.find(node).isEmpty()) database.put(IsnsObject.unowned(node, List.of()));
        List<IsnsObject> others = database.members(node, ObjectKind.PORT).toList();
        int last = others.stream().mapToInt(NodeDescriptions::rank).max().orElse(0);
        List<Attribute> description = others.stream()
                .filter(other -> other.entity().equals(port.entity()))
                .findFirst()
                .map(sibling -> sibling.without(attribute -> !isPartOfDescription(attribute))
                        .attributes())
                .orElse(source.isConfined() ? List.of(Attribute.of(RANK, last + 1)) : List.of());
        database.put(port.without(NodeDescriptions::isPartOfDescription)
                .withNode(node)
                .with(description));
        port.node().ifPresent(database::removeIfEmpty);
    }

    void leave(IsnsObject port) throws IsnsException {
        database.put(port.without(NodeDescriptions::isPartOfDescription).withNode(null));
        port.node().ifPresent(database::removeIfEmpty);
    }

    /** In a replacement, the node loses the attributes that are not among the changes. */
    void describe(Key node, List<Attribute> changes, boolean replace, Source source, Key entity) throws IsnsException {
        IsnsObject common = database.find(node).orElseThrow();
        List<IsnsObject> holders = new ArrayList<>();
        if (!source.isConfined()) holders.add(common);
        for (IsnsObject port : database.members(node, ObjectKind.PORT).toList()) {
            if (source.isConfined() && !port.entity().equals(Optional.of(entity))) continue;
            if (isApart(port)) holders.add(port);
            else if (source.isConfined())
                holders.add(port.with(common.attributes()).with(List.of(Attribute.of(RANK, 0))));
        }
        for (IsnsObject holder : holders)
            database.put(holder.without(attribute -> replace && describesNode(attribute))
                    .with(changes));
    }

    private static boolean isApart(IsnsObject port) {
        return port.get(RANK).isPresent();
    }

    private static boolean describesNode(Attribute attribute) {
        return attribute.kind() == ObjectKind.NODE;
    }

    private static boolean isPartOfDescription(Attribute attribute) {
        return describesNode(attribute) || attribute.is(RANK);
    }
}
