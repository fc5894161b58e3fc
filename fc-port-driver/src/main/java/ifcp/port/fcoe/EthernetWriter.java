package ifcp.port.fcoe;

import ifcp.core.FcFrame;
import ifcp.core.Traffic;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Writes a port's frames into its interface's queue, with the port's VLAN tag, and counts them as sent. */
final class EthernetWriter {
    private static final int MIN_PAYLOAD = 46;

    private final Ethernet ethernet;
    private final int vlan;
    private final int priority;
    private final Traffic traffic;
    private final LongSupplier nanoClock;
    private int frameStart;

    EthernetWriter(Ethernet ethernet, FcoeSettings settings, Traffic traffic, LongSupplier nanoClock) {
        this.ethernet = ethernet;
        vlan = settings.vlan();
        priority = settings.priority();
        this.traffic = traffic;
        this.nanoClock = nanoClock;
    }

    /** Sends an FC frame between two MAC addresses. */
    void send(long to, long from, FcFrame frame) {
        ByteBuf out = begin(to, from, vlan, Ethernet.TYPE_FCOE);
        if (out != null) commit(FcoeFraming.append(out, frame), frame.arrivalOr(nanoClock));
    }

    /** Sends a FIP frame, padded to at least this many bytes after the Ethernet header. */
    void sendFip(
            long to, long from, int onVlan, int operation, int flags, int paddedTo, Consumer<ByteBuf> descriptors) {
        ByteBuf out = begin(to, from, onVlan, Ethernet.TYPE_FIP);
        if (out == null) return;
        int start = out.writerIndex();
        out.writeShort(Fip.VERSION << 8).writeInt(operation).writeShort(0).writeShort(flags);
        descriptors.accept(out);
        int length = out.writerIndex() - start;
        out.setShort(start + 6, (length - Fip.HEADER_LENGTH) / 4)
                .writeZero(Math.max(0, Math.max(paddedTo, MIN_PAYLOAD) - length));
        commit(out, nanoClock.getAsLong());
    }

    /** Writes an Ethernet header, to which the caller appends before {@link #commit}. Null if the queue is full. */
    private @Nullable ByteBuf begin(long to, long from, int onVlan, int type) {
        ByteBuf out = ethernet.claim();
        if (out == null) return null;
        frameStart = out.writerIndex();
        return FcoeFraming.appendEthernetHeader(out, to, from, onVlan, priority, type);
    }

    private void commit(ByteBuf out, long arrival) {
        traffic.onSent(out, frameStart, out.writerIndex() - frameStart);
        ethernet.commit(arrival);
    }
}
