package ifcp.isns.server;

import ifcp.core.io.PeerIdentity;
import ifcp.isns.PortRecord;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Change;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Restricts an authenticated client to its own entity, whatever source its requests name. */
final class Authority {
    private final Database database;
    private final Set<Key> controlNodes;

    Authority(Database database, Set<Key> controlNodes) {
        this.database = database;
        this.controlNodes = controlNodes;
    }

    /**
     * Runs a request within its transaction. The request is refused if its source, or an object that it changes,
     * belongs to another entity.
     */
    Response serve(PeerIdentity peer, Request request, Database.Work<Response> work) throws IsnsException {
        if (peer instanceof PeerIdentity.Unproven) return work.run();
        Attribute named = request.source();
        Optional<Key> source = Key.parse(List.of(named.is(Tag.SWITCH_NAME) ? named.as(Tag.PORT_NAME) : named));
        if (source.filter(controlNodes::contains).isPresent()) {
            checkControlNode(peer, source.get());
            return work.run();
        }
        Optional<Key> reclaimed = source.filter(key -> isOwnName(peer, key));
        for (IsnsObject speaker : source.flatMap(database::find).stream().toList()) {
            Optional<Key> entity = speaker.entity();
            if (entity.isEmpty() || owns(peer, entity.get())) continue;
            if (reclaimed.isEmpty()) throw refusal(speaker + " belongs to another gateway");
            // Another entity registered this gateway's name first. That must not lock the gateway out.
            database.remove(speaker.key());
        }
        dropFalseControlNodes(peer);
        Response response = work.run();
        for (Change change : database.pendingChanges()) {
            // An FC node is only created and removed with its ports. See NodeDescriptions for its attributes.
            if (change.key().kind() == ObjectKind.NODE) continue;
            if (change.before().filter(Domains::isUnattached).isPresent() && !Domains.isHandedOn(change))
                checkOwner(peer, change.before().get());
            if (change.after().isPresent()) checkStored(peer, change.after().get());
            else if (peer instanceof PeerIdentity.Certified && !reclaimed.equals(Optional.of(change.key())))
                checkOwner(peer, change.latest());
        }
        return response;
    }

    private static boolean mayBeControlNode(PeerIdentity peer, Key node) {
        return !(peer instanceof PeerIdentity.Certified certified)
                || (node.kind() == ObjectKind.PORT
                        && certified.names(node.first().name()));
    }

    private static void checkControlNode(PeerIdentity peer, Key node) throws IsnsException {
        if (!mayBeControlNode(peer, node))
            throw refusal("the certificate of " + peer + " does not name the control node " + node
                    + ". Issue one that does, by ifcp pki issue with --port");
    }

    /** The gateway may have registered a name before that name became a control node's. */
    private void dropFalseControlNodes(PeerIdentity peer) {
        for (Key node : controlNodes) {
            if (!mayBeControlNode(peer, node)
                    && database.find(node)
                            .flatMap(IsnsObject::entity)
                            .filter(entity -> owns(peer, entity))
                            .isPresent()) database.remove(node);
        }
    }

    private static boolean isOwnName(PeerIdentity peer, Key key) {
        return peer instanceof PeerIdentity.Certified certified
                && key.kind() == ObjectKind.PORT
                && certified.gateway().equals(Optional.of(key.first().name()));
    }

    private void checkStored(PeerIdentity peer, IsnsObject object) throws IsnsException {
        checkOwner(peer, object);
        if (controlNodes.contains(object.key())) checkControlNode(peer, object.key());
        if (!(peer instanceof PeerIdentity.Certified certified)
                || !object.kind().isStorageNode()) return;
        boolean allowed = object.kind() == ObjectKind.PORT
                && (object.number(Tag.PORT_TYPE) != PortRecord.TYPE_GATEWAY
                        ? certified.mayHave(object.key().first().name())
                        : isOwnName(peer, object.key()));
        if (!allowed)
            throw refusal("the certificate of " + certified + " does not allow " + object
                    + ". See what it allows with ifcp pki list");
    }

    private void checkOwner(PeerIdentity peer, IsnsObject object) throws IsnsException {
        boolean own = Domains.isUnattached(object)
                ? Domains.wasRequestedBy(peer, object)
                        || Domains.reservedFor(object)
                                .filter(entity -> owns(peer, entity))
                                .isPresent()
                : object.entity().filter(entity -> owns(peer, entity)).isPresent();
        if (!own) throw refusal(object + " is not its own");
    }

    private boolean owns(PeerIdentity peer, Key entity) {
        return switch (peer) {
            case PeerIdentity.Unproven _ -> true;
            case PeerIdentity.Certified _ -> OwnGateways.mayBe(peer, entity);
            case PeerIdentity.Tunneled(InetAddress address) ->
                database.members(entity, ObjectKind.PORTAL)
                        .anyMatch(portal -> portal.key().address().getAddress().equals(address));
        };
    }

    private static IsnsException refusal(String cause) {
        return new IsnsException(Status.SOURCE_UNAUTHORIZED, cause);
    }
}
