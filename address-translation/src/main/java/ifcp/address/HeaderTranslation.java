package ifcp.address;

import ifcp.core.FcAddress;
import ifcp.core.FcFrame;

/** The addresses of one session's frames on either side of the gateway. Frames are rewritten in place. */
public record HeaderTranslation(AddressMode mode, int localId, RemoteDescriptor remote) {
    /** The real N_Port ID goes into D_ID: a draft 10 peer needs it there, and an RFC 4172 peer ignores it. */
    public void outbound(FcFrame frame) {
        if (mode == AddressMode.TRANSLATION) frame.readdress(remote.portId(), localId);
    }

    /** False if the frame does not belong to this session, which only transparent mode can tell. */
    public boolean inbound(FcFrame frame) {
        if (mode == AddressMode.TRANSPARENT) {
            // A broadcast server passes on the frames of many senders.
            return frame.destination() == localId
                    && (frame.source() == remote.portId() || localId == FcAddress.BROADCAST);
        }
        frame.readdress(localId, remote.alias());
        return true;
    }
}
