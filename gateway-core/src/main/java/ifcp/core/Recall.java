package ifcp.core;

import io.netty.buffer.ByteBuf;

/**
 * Selects the frames from one port to another that must be discarded because their login has ended. Link service frames
 * are spared, since they end and begin logins.
 */
public record Recall(int source, int destination) {
    private static final int D_ID = 1;
    private static final int S_ID = 5;
    private static final int EXTENDED_LINK_SERVICES = 0x20;
    private static final int LINK_CONTROL = 0xC0;

    /** Whether a frame with this R_CTL has meaning only under a login. */
    public static boolean needsLogin(int routing) {
        int kind = routing & 0xF0;
        return kind != EXTENDED_LINK_SERVICES && kind != LINK_CONTROL;
    }

    /** Whether the recall covers the frame whose FC header begins at this index. */
    public boolean covers(ByteBuf buffer, int header) {
        return buffer.getUnsignedMedium(header + S_ID) == source
                && buffer.getUnsignedMedium(header + D_ID) == destination
                && needsLogin(buffer.getUnsignedByte(header));
    }
}
