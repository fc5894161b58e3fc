package ifcp.port;

import ifcp.core.BoundedSink;
import ifcp.core.FcFrame;
import ifcp.core.Recall;
import ifcp.core.Wwn;
import java.util.OptionalLong;

/** A driver's path to one device, which may hold several logins. Equal attachments lead to the same device. */
public interface Attachment {
    /** Sends to the N_Port with this ID, which for a broadcast is not the frame's D_ID. */
    void send(int portId, FcFrame frame);

    /** See {@link BoundedSink#hasRoom}. */
    boolean hasRoom();

    void whenRoom(Runnable task);

    default void recall(Recall recall) {}

    /** See {@link VirtualLink#pause}. */
    Runnable pause();

    /** Answers FLOGI, FDISC or a fabric logout. */
    void sendLoginReply(FcFrame request, FcFrame reply);

    /** Tells the device that one of its logins is gone. */
    void sendCleared(int portId, Wwn portName);

    /** Whether the device has sent its latest keep-alive for this login, if it sends any. */
    default boolean keepsAlive(LoginLink link) {
        return false;
    }

    /** The device's MAC address, if it is on Ethernet. */
    default OptionalLong station() {
        return OptionalLong.empty();
    }
}
