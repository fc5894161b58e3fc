package ifcp.address;

import ifcp.core.CrcPatch;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;

/** The addresses of one session's frames on either side of the gateway. Frames are rewritten in place. */
public final class HeaderTranslation {
    private final AddressMode mode;
    private final int localId;
    private final RemoteDescriptor remote;
    private final CrcPatch outward = new CrcPatch();
    private final CrcPatch inward = new CrcPatch();

    public HeaderTranslation(AddressMode mode, int localId, RemoteDescriptor remote) {
        this.mode = mode;
        this.localId = localId;
        this.remote = remote;
    }

    /** The real N_Port ID goes into D_ID: a draft 10 peer needs it there, and an RFC 4172 peer ignores it. */
    public void outbound(FcFrame frame) {
        if (mode == AddressMode.TRANSLATION) outward.readdress(frame, remote.portId(), localId);
    }

    /** False if the frame does not belong to this session, which only transparent mode can tell. */
    public boolean inbound(FcFrame frame) {
        if (mode == AddressMode.TRANSPARENT) {
            // A broadcast server passes on the frames of many senders.
            return frame.destination() == localId
                    && (frame.source() == remote.portId() || localId == FcAddress.BROADCAST);
        }
        inward.readdress(frame, localId, remote.alias());
        return true;
    }
}
