package ifcp.els;

import ifcp.address.RemoteDescriptor;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import java.util.List;
import java.util.Optional;

/**
 * REC as an extended link service, with a peer that follows draft 10. The draft translates only FCP's own form of REC. Its
 * gateway passes the extended form and its accept unmarked, with the addresses of its own region, and expects the same of us.
 *
 * <p>In that region the remote port has its real N_Port ID, which we know from iSNS. Any other address is taken for the alias of
 * the local port, since a port asks only about its own exchanges with the recipient.
 */
final class DraftInquiries {
    private static final List<Integer> IN_REQUEST = List.of(5);
    private static final List<Integer> IN_ACCEPT = List.of(9, 13);
    private static final int UNKNOWN = 0;

    private final int localId;
    private final RemoteDescriptor remote;
    private boolean peerFollowsDraft;
    /** The local port's alias at the peer. */
    private int aliasAtPeer = UNKNOWN;

    DraftInquiries(int localId, RemoteDescriptor remote) {
        this.localId = localId;
        this.remote = remote;
    }

    static boolean covers(SpecialService service, FcFrame frame) {
        return service.command() == Els.REC && frame.type() == FcHeader.TYPE_ELS;
    }

    /** Gives an unmarked payload the addresses of this region. */
    byte[] fromPeer(byte[] wire, boolean isRequest) throws Untranslatable {
        List<Integer> offsets = offsetsIn(wire, isRequest);
        List<Integer> others = offsets.stream()
                .map(offset -> Layout.address(wire, offset))
                .filter(address -> address != remote.portId())
                .toList();
        boolean namesBothEnds = isRequest ? others.stream().allMatch(DraftInquiries::isPortId) : others.size() == 1;
        if (!namesBothEnds) throw Untranslatable.address();
        peerFollowsDraft = true;
        others.stream().filter(DraftInquiries::isPortId).forEach(address -> aliasAtPeer = address);
        byte[] payload = wire.clone();
        for (int offset : offsets)
            Layout.setAddress(
                    payload, offset, Layout.address(wire, offset) == remote.portId() ? remote.alias() : localId);
        return payload;
    }

    /** The payload to send unmarked. Empty if the peer has not shown that it follows the draft, or if a third port is named. */
    Optional<byte[]> toPeer(byte[] payload, boolean isRequest) throws Untranslatable {
        if (!peerFollowsDraft) return Optional.empty();
        byte[] wire = payload.clone();
        for (int offset : offsetsIn(payload, isRequest)) {
            int address = Layout.address(payload, offset);
            if (address == remote.alias()) Layout.setAddress(wire, offset, remote.portId());
            else if (address != localId) return Optional.empty();
            else if (aliasAtPeer != UNKNOWN) Layout.setAddress(wire, offset, aliasAtPeer);
        }
        return Optional.of(wire);
    }

    private static List<Integer> offsetsIn(byte[] payload, boolean isRequest) throws Untranslatable {
        if (payload.length < (isRequest ? 12 : 24)) throw Untranslatable.length();
        return isRequest ? IN_REQUEST : IN_ACCEPT;
    }

    private static boolean isPortId(int address) {
        return address >> 16 != 0 && address >> 16 <= FcAddress.LAST_DOMAIN;
    }
}
