package ifcp.port.fcoe;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import ifcp.core.linux.Libc;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;

/** A classic BPF program that lets through only the FIP and FCoE frames that meet all its conditions. */
final class SocketFilter {
    private static final int SO_ATTACH_FILTER = 26;
    private static final int LOAD_SHORT = 0x28;
    private static final int AND = 0x54;
    private static final int IF_EQUAL = 0x15;
    private static final int RETURN = 0x06;
    private static final int TYPE = 12;

    // Offsets at which the kernel gives what it knows about a frame.
    private static final int DIRECTION = -0x1000 + 4;
    private static final int HAS_SEPARATE_TAG = -0x1000 + 48;
    private static final int OUTGOING = 4;

    private record Step(int code, int skipIfTrue, int skipIfFalse, int value) {}

    private final List<Step> steps = new ArrayList<>();

    private SocketFilter() {}

    /** Accepts frames of any VLAN, since the kernel has already taken the tag out of a received frame. */
    static SocketFilter received() {
        return new SocketFilter().acceptByTypeAt(TYPE);
    }

    static SocketFilter sentOn(int vlan) {
        SocketFilter filter =
                new SocketFilter().require(DIRECTION, 0xFFFF, OUTGOING).require(HAS_SEPARATE_TAG, 0xFFFF, 0);
        if (vlan == Ethernet.UNTAGGED) return filter.acceptByTypeAt(TYPE);
        return filter.require(TYPE, 0xFFFF, Ethernet.TYPE_VLAN)
                .require(TYPE + 2, Ethernet.VLAN_MASK, vlan)
                .acceptByTypeAt(TYPE + Ethernet.TAG_LENGTH);
    }

    private SocketFilter require(int offset, int mask, int value) {
        steps.addAll(List.of(
                new Step(LOAD_SHORT, 0, 0, offset),
                new Step(AND, 0, 0, mask),
                new Step(IF_EQUAL, 1, 0, value),
                new Step(RETURN, 0, 0, 0)));
        return this;
    }

    private SocketFilter acceptByTypeAt(int offset) {
        steps.addAll(List.of(
                new Step(LOAD_SHORT, 0, 0, offset),
                new Step(IF_EQUAL, 1, 0, Ethernet.TYPE_FCOE),
                new Step(IF_EQUAL, 0, 1, Ethernet.TYPE_FIP),
                new Step(RETURN, 0, 0, 0xFFFF),
                new Step(RETURN, 0, 0, 0)));
        return this;
    }

    void attach(Libc libc, int fd) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment code = arena.allocate(JAVA_LONG, steps.size());
            ByteBuffer out = code.asByteBuffer().order(ByteOrder.nativeOrder());
            for (Step step : steps) {
                out.putShort((short) step.code())
                        .put((byte) step.skipIfTrue())
                        .put((byte) step.skipIfFalse())
                        .putInt(step.value());
            }
            MemorySegment program = arena.allocateFrom(JAVA_LONG, 0, code.address());
            program.set(JAVA_SHORT, 0, (short) steps.size());
            libc.check("packet filter", libc.setOption(fd, PacketCalls.SOL_SOCKET, SO_ATTACH_FILTER, program));
        }
    }
}
