package ifcp.port.fcoe;

import ifcp.core.Recall;
import io.netty.buffer.ByteBuf;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A network interface, reduced to FIP and FCoE frames. MAC addresses are the low 48 bits of a long. */
interface Ethernet {
    int HEADER_LENGTH = 14;
    int TYPE_FCOE = 0x8906;
    int TYPE_FIP = 0x8914;
    int TYPE_VLAN = 0x8100;
    int TAG_LENGTH = 4;
    int VLAN_MASK = 0x0FFF;
    int PRIORITY_SHIFT = 13;
    int UNTAGGED = 0;
    /** The Ethernet payload that carries a full FC frame. */
    int FULL_PAYLOAD = 2158;

    long GROUP_BIT = 1L << 40;
    long ALL_ENODES = 0x011018010001L;
    long ALL_FORWARDERS = 0x011018010002L;

    interface Receiver {
        /** The frame is lent for this call. Its VLAN tag, if it had one, has been taken out; without one the tag is 0. */
        void onFrame(ByteBuf buffer, int start, int length, int tag, long arrival);

        /**
         * Frames arrive faster than they are read, and will soon be lost. The returned task is run when the backlog has
         * shrunk.
         */
        Runnable onCrowded();

        void onLinkDown();
    }

    long mac();

    /** Why the link is down, with the remedy. Any thread may ask. */
    Optional<String> problem();

    void start(Receiver receiver);

    /** An end node has learnt the VLAN that carries its FCoE frames. */
    default void useVlan(int vlan) {}

    /**
     * A buffer to which the caller appends one frame before {@link #commit}. If the queue is full, counts a discard and
     * returns null.
     */
    @Nullable
    ByteBuf claim();

    /** Queues the claimed frame. It is discarded if it gets too old, counted from its arrival at the gateway. */
    void commit(long arrival);

    /** Sends what the interface will take, and then discards the queued FCoE frames that the recall covers. */
    void recall(Recall recall);

    /** Sends a frame at once, ahead of the queue. If the interface does not take the frame, it is dropped. */
    void sendAhead(ByteBuf frame);

    boolean hasRoom();

    void whenRoom(Runnable task);

    /** Sends what is queued, if it can, and closes. */
    void close();

    /** Whether the address can be that of one card. */
    static boolean isStation(long mac) {
        return mac != 0 && (mac & GROUP_BIT) == 0;
    }

    static long readMac(ByteBuf buffer, int index) {
        return (long) buffer.getUnsignedShort(index) << 32 | buffer.getUnsignedInt(index + 2);
    }

    static ByteBuf writeMac(ByteBuf buffer, long mac) {
        return buffer.writeShort((int) (mac >> 32)).writeInt((int) mac);
    }
}
