package ifcp.port.dcb;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Asks the kernel for an interface's DCB state. The numbers are those of linux/dcbnl.h and linux/netlink.h. */
final class DcbQuery {
    private static final short NLMSG_ERROR = 2;
    private static final short RTM_GETDCB = 78;
    private static final short NLM_F_REQUEST = 1;
    private static final int NETLINK_HEADER = 16;
    private static final int HEADERS = NETLINK_HEADER + 4;
    private static final int ATTRIBUTE_HEADER = 4;
    private static final int ATTRIBUTE_TYPE_MASK = 0x3FFF;
    private static final int ENODEV = 19;
    private static final int EOPNOTSUPP = 95;

    private static final byte CMD_IEEE_GET = 21;
    private static final byte CMD_CEE_GET = 26;
    private static final short ATTR_IFNAME = 1;
    private static final int ATTR_IEEE = 13;
    private static final int ATTR_DCBX = 14;
    private static final int ATTR_CEE = 16;
    private static final int ATTR_IEEE_PFC = 2;
    private static final int ATTR_IEEE_APP_TABLE = 3;
    private static final int ATTR_IEEE_APP = 1;
    private static final int ATTR_CEE_PFC = 6;
    private static final int PFC_UP_ATTR_0 = 1;

    private static final int DCBX_LLD_MANAGED = 0x02;
    private static final int DCBX_VER_CEE = 0x04;
    private static final int DCBX_VER_IEEE = 0x08;
    private static final int CEE_BY_ETHERTYPE = 0;
    private static final int IEEE_BY_ETHERTYPE = 1;
    private static final int FCOE = 0x8906;
    private static final int FIP = 0x8914;
    private static final int PRIORITIES = 8;

    @FunctionalInterface
    interface Kernel {
        byte[] exchange(byte[] request) throws IOException;
    }

    private DcbQuery() {}

    static DcbState read(String interfaceName, Kernel kernel) {
        try {
            ByteBuffer ieee = ask(kernel, CMD_IEEE_GET, interfaceName);
            return switch (errorIn(ieee)) {
                case EOPNOTSUPP -> new DcbState.Unsupported();
                case ENODEV -> new DcbState.Gone();
                default -> stateIn(attributesIn(ieee), interfaceName, kernel);
            };
        } catch (IOException failure) {
            return new DcbState.Unreadable(Text.cause(failure));
        } catch (IndexOutOfBoundsException _) {
            return new DcbState.Unreadable("the kernel's answer is malformed");
        }
    }

    private static DcbState stateIn(ByteBuffer ieee, String interfaceName, Kernel kernel) throws IOException {
        int mode = first(ieee, ATTR_DCBX).map(value -> value.get(0) & 0xFF).orElse(0);
        List<DcbState.Version> versions = new ArrayList<>();
        if ((mode & DCBX_VER_IEEE) != 0) versions.add(DcbState.Version.IEEE);
        if ((mode & DCBX_VER_CEE) != 0) versions.add(DcbState.Version.CEE);
        Optional<Integer> pfc = first(ieee, ATTR_IEEE, ATTR_IEEE_PFC).map(value -> value.get(1) & 0xFF);
        // Some drivers keep the PFC settings of CEE apart, and others have only one of the two forms.
        if (pfc.isEmpty() || versions.equals(List.of(DcbState.Version.CEE))) {
            Optional<ByteBuffer> ofCee =
                    first(attributesIn(ask(kernel, CMD_CEE_GET, interfaceName)), ATTR_CEE, ATTR_CEE_PFC);
            if (ofCee.isPresent()) pfc = ofCee.map(DcbQuery::ceePfc);
        }
        // The kernel has one application table, for both versions.
        List<ByteBuffer> applications = first(ieee, ATTR_IEEE, ATTR_IEEE_APP_TABLE)
                .map(table -> all(table, ATTR_IEEE_APP))
                .orElse(List.of());
        return new DcbState.Supported(
                List.copyOf(versions),
                (mode & DCBX_LLD_MANAGED) != 0,
                pfc.map(DcbQuery::priorities),
                prioritiesOf(FCOE, applications),
                prioritiesOf(FIP, applications));
    }

    private static ByteBuffer ask(Kernel kernel, byte command, String interfaceName) throws IOException {
        return ByteBuffer.wrap(kernel.exchange(request(command, interfaceName))).order(ByteOrder.nativeOrder());
    }

    private static int errorIn(ByteBuffer answer) {
        return answer.getShort(4) == NLMSG_ERROR ? -answer.getInt(NETLINK_HEADER) : 0;
    }

    private static ByteBuffer attributesIn(ByteBuffer answer) throws IOException {
        if (errorIn(answer) != 0) throw new IOException("the kernel answers with error " + errorIn(answer));
        return part(answer, HEADERS, answer.getInt(0) - HEADERS);
    }

    private static byte[] request(byte command, String interfaceName) {
        byte[] name = (interfaceName + '\0').getBytes(UTF_8);
        int length = HEADERS + ATTRIBUTE_HEADER + aligned(name.length);
        return ByteBuffer.allocate(length)
                .order(ByteOrder.nativeOrder())
                .putInt(length)
                .putShort(RTM_GETDCB)
                .putShort(NLM_F_REQUEST)
                .put(NETLINK_HEADER + 1, command)
                .position(HEADERS)
                .putShort((short) (ATTRIBUTE_HEADER + name.length))
                .putShort(ATTR_IFNAME)
                .put(name)
                .array();
    }

    private static int ceePfc(ByteBuffer settings) {
        int map = 0;
        for (int priority = 0; priority < PRIORITIES; priority++) {
            if (first(settings, PFC_UP_ATTR_0 + priority)
                    .filter(value -> value.get(0) != 0)
                    .isPresent()) map |= 1 << priority;
        }
        return map;
    }

    /** An entry is a struct dcb_app. Its priority is a bit map if CEE made it, and a number if IEEE did. */
    private static List<Integer> prioritiesOf(int etherType, List<ByteBuffer> applications) {
        int map = 0;
        for (ByteBuffer entry : applications) {
            int priority = entry.get(1) & 0xFF;
            if (entry.getChar(2) != etherType) continue;
            if (entry.get(0) == CEE_BY_ETHERTYPE) map |= priority;
            else if (entry.get(0) == IEEE_BY_ETHERTYPE && priority < PRIORITIES) map |= 1 << priority;
        }
        return priorities(map);
    }

    private static List<Integer> priorities(int map) {
        return IntStream.range(0, PRIORITIES)
                .filter(priority -> (map >> priority & 1) != 0)
                .boxed()
                .toList();
    }

    /** Each type of the path names an attribute within the one before. */
    private static Optional<ByteBuffer> first(ByteBuffer attributes, int... path) {
        Optional<ByteBuffer> found = Optional.of(attributes);
        for (int type : path)
            found = found.flatMap(outer -> all(outer, type).stream().findFirst());
        return found;
    }

    private static List<ByteBuffer> all(ByteBuffer attributes, int type) {
        List<ByteBuffer> values = new ArrayList<>();
        for (int at = 0; at < attributes.limit(); at += aligned(attributes.getChar(at))) {
            ByteBuffer value = part(attributes, at + ATTRIBUTE_HEADER, attributes.getChar(at) - ATTRIBUTE_HEADER);
            if ((attributes.getChar(at + 2) & ATTRIBUTE_TYPE_MASK) == type) values.add(value);
        }
        return values;
    }

    private static ByteBuffer part(ByteBuffer whole, int offset, int length) {
        return whole.slice(offset, length).order(whole.order());
    }

    private static int aligned(int length) {
        return (length + 3) & ~3;
    }
}
