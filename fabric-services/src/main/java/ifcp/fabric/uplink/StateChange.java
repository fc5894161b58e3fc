package ifcp.fabric.uplink;

import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The addresses that an RSCN names. Each page has an address, and a format that says how much of it counts. */
record StateChange(List<Integer> pages) {
    private static final int PAGE = 4;
    private static final int MAX_MERGED_PAGES = 256;
    private static final StateChange WHOLE_FABRIC = new StateChange(List.of(0x03 << 24));

    /** An RSCN that cannot be read may be about any port. */
    static StateChange of(FcFrame notification) {
        ByteBuffer payload = ByteBuffer.wrap(notification.payload());
        int length = payload.remaining() < PAGE ? 0 : payload.getChar(2);
        if (length <= PAGE || length > payload.remaining() || length % PAGE != 0 || payload.get(1) != PAGE)
            return WHOLE_FABRIC;
        return new StateChange(IntStream.range(1, length / PAGE)
                .mapToObj(page -> payload.getInt(page * PAGE))
                .toList());
    }

    /** The payload with which a port announces its own change. */
    static byte[] payloadFor(int portId) {
        return ByteBuffer.allocate(2 * PAGE)
                .putInt(Els.RSCN << 24 | PAGE << 16 | 2 * PAGE)
                .putInt(portId)
                .array();
    }

    StateChange and(StateChange later) {
        return pages.size() + later.pages.size() > MAX_MERGED_PAGES
                ? WHOLE_FABRIC
                : new StateChange(
                        Stream.concat(pages.stream(), later.pages.stream()).toList());
    }

    boolean covers(int address) {
        return pages.stream().anyMatch(page -> ((page ^ address) & FcAddress.MASK) >> (8 * formatOf(page)) == 0);
    }

    /** Whether a page is for this one port. */
    boolean names(int address) {
        return pages.stream().anyMatch(page -> formatOf(page) == 0 && (page & FcAddress.MASK) == address);
    }

    boolean namesOnly(IntPredicate ports) {
        return pages.stream().allMatch(page -> formatOf(page) == 0 && ports.test(page & FcAddress.MASK));
    }

    /** How many of the address's low bytes are left open. */
    private static int formatOf(int page) {
        return page >> 24 & 0x03;
    }
}
