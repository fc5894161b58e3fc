package ifcp.isns.server;

import ifcp.core.io.PeerIdentity;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Status;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The sender that a request names.
 *
 * @param entity empty while the source is not registered
 */
record Source(Key key, Optional<Key> entity, boolean control, IsnsConnection connection) {
    static Source of(IsnsConnection connection, Request request, Database database, Set<Key> controlNodes)
            throws IsnsException {
        Attribute named = request.source();
        Key key = Key.parse(List.of(named))
                .filter(parsed -> parsed.kind().isStorageNode())
                .orElseThrow(() ->
                        new IsnsException(Status.SOURCE_ABSENT, "the source is neither a WWPN nor an iSCSI name"));
        return new Source(key, database.find(key).flatMap(IsnsObject::entity), controlNodes.contains(key), connection);
    }

    /** Whether the sender is authenticated, and so must be kept from harming other entities. */
    boolean isConfined() {
        return !control && !(connection.peer() instanceof PeerIdentity.Unproven);
    }

    Source requireKnown() throws IsnsException {
        if (entity.isEmpty() && !control)
            throw new IsnsException(Status.SOURCE_UNKNOWN, "source " + key + " is not registered");
        return this;
    }

    void requireControl() throws IsnsException {
        if (!control) throw new IsnsException(Status.SOURCE_UNAUTHORIZED, "source " + key + " is not a control node");
    }

    void requireOwnerOf(Key owner) throws IsnsException {
        if (!requireKnown().control() && !entity.equals(Optional.of(owner))) {
            throw new IsnsException(Status.SOURCE_UNAUTHORIZED, "source " + key + " does not own entity " + owner);
        }
    }
}
