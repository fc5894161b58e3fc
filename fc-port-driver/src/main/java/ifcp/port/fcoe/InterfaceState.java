package ifcp.port.fcoe;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What the kernel says about a network interface at one moment. */
record InterfaceState(int index, boolean isEthernet, long mac, int mtu, boolean isUp) {
    private static final int MAX_NAME = 15;
    private static final int GET_FLAGS = 0x8913;
    private static final int GET_MTU = 0x8921;
    private static final int GET_HARDWARE_ADDRESS = 0x8927;
    private static final int GET_INDEX = 0x8933;
    private static final int REQUEST_SIZE = 40;
    private static final int VALUE = 16;
    private static final int HARDWARE_ETHERNET = 1;
    private static final int UP_AND_RUNNING = 0x41;

    /** Empty if there is no such interface. Any socket will do to ask on. */
    static Optional<InterfaceState> read(Libc libc, int socket, String name) {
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
                    answers.get(1).get(JAVA_SHORT, 0) == HARDWARE_ETHERNET,
                    Ethernet.readMac(Unpooled.wrappedBuffer(answers.get(1).toArray(JAVA_BYTE)), 2),
                    answers.get(2).get(JAVA_INT, 0),
                    (answers.get(3).get(JAVA_SHORT, 0) & UP_AND_RUNNING) == UP_AND_RUNNING));
        }
    }

    /** What keeps the interface from carrying FCoE, with the remedy. */
    Optional<String> unfitness(String name) {
        if (!isEthernet)
            return Optional.of(name + " is not an Ethernet interface. Name the one that the devices are cabled to");
        if (mtu >= Ethernet.FULL_PAYLOAD) return Optional.empty();
        return Optional.of("%s has an MTU of %d, and full FC frames need %d. Run: ip link set %s mtu 2500"
                .formatted(name, mtu, Ethernet.FULL_PAYLOAD, name));
    }
}
