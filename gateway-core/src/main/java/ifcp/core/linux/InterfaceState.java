package ifcp.core.linux;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** What the kernel says about a network interface at one moment. */
public record InterfaceState(int index, int hardware, long mac, int mtu, boolean isUp) {
    private static final int MAX_NAME = 15;
    private static final int GET_FLAGS = 0x8913;
    private static final int GET_MTU = 0x8921;
    private static final int GET_HARDWARE_ADDRESS = 0x8927;
    private static final int GET_INDEX = 0x8933;
    private static final int REQUEST_SIZE = 40;
    private static final int VALUE = 16;
    private static final int HARDWARE_ETHERNET = 1;
    private static final int HARDWARE_NONE = 0xFFFE;
    private static final int UP_AND_RUNNING = 0x41;
    private static final int AF_INET = 2;
    private static final int DATAGRAMS_CLOSE_ON_EXEC = 2 | 0x80000;

    /** Empty if there is no such interface. */
    public static Optional<InterfaceState> read(Libc libc, String name) {
        int socket = libc.socket(AF_INET, DATAGRAMS_CLOSE_ON_EXEC, 0);
        try {
            return read(libc, socket, name);
        } finally {
            libc.close(socket);
        }
    }

    /** Like {@link #read(Libc, String)}, but asks through a socket that is already open. */
    public static Optional<InterfaceState> read(Libc libc, int socket, String name) {
        if (name.getBytes(UTF_8).length > MAX_NAME) return Optional.empty();
        try (Arena arena = Arena.ofConfined()) {
            List<MemorySegment> answers = new ArrayList<>();
            for (int question : new int[] {GET_INDEX, GET_HARDWARE_ADDRESS, GET_MTU, GET_FLAGS}) {
                MemorySegment request = arena.allocate(REQUEST_SIZE, 8);
                request.setString(0, name);
                if (libc.ioctl(socket, question, request) < 0) return Optional.empty();
                answers.add(request.asSlice(VALUE));
            }
            return Optional.of(new InterfaceState(
                    answers.get(0).get(JAVA_INT, 0),
                    Short.toUnsignedInt(answers.get(1).get(JAVA_SHORT, 0)),
                    answers.get(1).get(JAVA_LONG.withOrder(ByteOrder.BIG_ENDIAN), 0) & 0xFFFF_FFFF_FFFFL,
                    answers.get(2).get(JAVA_INT, 0),
                    isUp(answers.get(3))));
        }
    }

    /** A check of whether an existing interface is still up. The check is cheap enough to run often. */
    public static BooleanSupplier carrierOf(Libc libc, int socket, String name) {
        MemorySegment request = Arena.ofAuto().allocate(REQUEST_SIZE, 8);
        request.setString(0, name);
        return () -> libc.ioctl(socket, GET_FLAGS, request) >= 0 && isUp(request.asSlice(VALUE));
    }

    private static boolean isUp(MemorySegment flags) {
        return (flags.get(JAVA_SHORT, 0) & UP_AND_RUNNING) == UP_AND_RUNNING;
    }

    public boolean isEthernet() {
        return hardware == HARDWARE_ETHERNET;
    }

    /** True for TUN devices and XFRM interfaces. */
    public boolean isTunnel() {
        return hardware == HARDWARE_NONE;
    }
}
