package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import java.util.List;
import java.util.Set;

/** SCNReg, SCNDereg and SCNEvent (RFC 4171 sections 5.6.5.5 to 5.6.5.7). */
final class Subscriptions {
    static final int MEMBER_ADDED = 0x01;
    static final int MEMBER_REMOVED = 0x02;
    static final int MANAGEMENT = 0x20;
    static final int TARGETS_ONLY = 0x40;
    static final int INITIATORS_ONLY = 0x80;

    private final Database database;
    private final Set<Key> controlNodes;
    private final Notifier notifier;

    Subscriptions(Database database, Set<Key> controlNodes, Notifier notifier) {
        this.database = database;
        this.controlNodes = controlNodes;
        this.notifier = notifier;
    }

    static Tag bitmapTag(Key node) {
        return node.kind() == ObjectKind.ISCSI_NODE ? Tag.ISCSI_SCN_BITMAP : Tag.SCN_BITMAP;
    }

    Response subscribe(Request request, Source source) throws IsnsException {
        int status = Status.SCN_REGISTRATION_REJECTED;
        IsnsObject node = ownNode(request, source, status);
        Attribute bitmap = bitmap(request, node);
        if (database.members(node.entity().orElseThrow(), ObjectKind.PORTAL)
                .allMatch(portal -> portal.get(Tag.SCN_PORT).isEmpty())) {
            throw new IsnsException(status, "no portal has a port for notifications");
        }
        if ((bitmap.number() & MANAGEMENT) != 0 && !controlNodes.contains(node.key())) {
            throw new IsnsException(status, "only a control node gets management notifications");
        }
        database.put(node.with(List.of(bitmap)));
        return Response.SUCCESS;
    }

    Response unsubscribe(Request request, Source source) throws IsnsException {
        IsnsObject node = ownNode(request, source, Status.INVALID_DEREGISTRATION);
        database.put(node.with(List.of(Attribute.empty(bitmapTag(node.key())))));
        return Response.SUCCESS;
    }

    Response relayEvent(Request request, Source source) throws IsnsException {
        IsnsObject node = ownNode(request, source, Status.SCN_EVENT_REJECTED);
        notifier.announce(
                node,
                bitmap(request, node).number()
                        & (Request.OBJECT_ADDED | Request.OBJECT_UPDATED | Request.OBJECT_REMOVED));
        return Response.SUCCESS;
    }

    private IsnsObject ownNode(Request request, Source source, int statusIfNone) throws IsnsException {
        IsnsObject node = Key.parse(request.key())
                .filter(key -> key.kind().isStorageNode())
                .flatMap(database::find)
                .orElseThrow(() -> new IsnsException(statusIfNone, "the key is no registered storage node"));
        source.requireOwnerOf(node.entity().orElseThrow());
        return node;
    }

    private static Attribute bitmap(Request request, IsnsObject node) throws IsnsException {
        return Attribute.find(request.operating(), bitmapTag(node.key()))
                .orElseThrow(() -> new IsnsException(Status.FORMAT_ERROR, "the SCN bitmap is missing"));
    }
}
