package ifcp.port.fcoe;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.Recall;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TransmitQueueTest {
    private static final Recall RECALL = new Recall(0x020100, 0x010100);

    private final Discards discards = new Discards();
    private final List<String> sent = new ArrayList<>();
    private final List<String> batches = new ArrayList<>();
    private int takes;

    private final TransmitQueue queue = new TransmitQueue(
            new TransmitQueue.Outlet() {
                @Override
                public int batch() {
                    return 8;
                }

                @Override
                public int send(long headers, int count, int lane, long now) {
                    int taken = Math.min(count, takes);
                    takes -= taken;
                    batches.add("%d of %08x".formatted(taken, lane));
                    for (long i = 0; i < taken; i++) {
                        MemorySegment vector = at(at(headers + 64 * i, 64).get(JAVA_LONG, 16), 16);
                        sent.add(hex(at(vector.get(JAVA_LONG, 0), vector.get(JAVA_LONG, 8))
                                .toArray(JAVA_BYTE)));
                    }
                    return taken;
                }
            },
            8,
            discards);

    @SuppressWarnings("restricted") // reads the queue as the kernel does
    private static MemorySegment at(long address, long length) {
        return MemorySegment.ofAddress(address).reinterpret(length);
    }

    private String add(String tagAndType, String header, int length, long arrival) {
        String frame = hex("0efc00010100 0200000000fc" + tagAndType + " 00*13 2e" + header + " 5a*" + length);
        queue.claim().writeBytes(bytes(frame));
        queue.commit(arrival);
        return frame;
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "8100639b"})
    void aRecallSendsWhatItCanAndThenTakesOutOnlyThatLoginsFrames(String tag) {
        for (int i = 0; i < 5; i++) add(tag + "8906", "01 010200 00 020100", 20, 0);
        String sentInTime = add(tag + "8906", "06 010100 00 020100", 52, 0);
        takes = 5;
        queue.flush(0);
        sent.clear();
        add(tag + "8906", "01 010100 00 020100", 2132, 0);
        String otherSender = add(tag + "8906", "01 010100 00 020200", 100, 0);
        String otherReceiver = add(tag + "8906", "01 010200 00 020100", 2132, 0);
        add(tag + "8906", "06 010100 00 020100", 52, 0);
        String logout = add(tag + "8906", "22 010100 00 020100", 36, 0);
        String fip = add(tag + "8914", "01 010100 00 020100", 24, 0);

        takes = 1;
        queue.recall(RECALL, 0);
        takes = 8;
        queue.flush(0);

        assertThat(sent).containsExactly(sentInTime, otherSender, otherReceiver, logout, fip);
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.LOGIN_ENDED, 2L));
    }

    @Test
    void aFrameThatMovesUpKeepsItsAge() {
        long later = Duration.ofMinutes(1).toNanos();
        add("8906", "01 010100 00 020100", 20, later);
        add("8906", "01 010100 00 020200", 20, 0);
        queue.recall(RECALL, later);
        takes = 8;
        queue.flush(later);

        assertThat(sent).isEmpty();
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.LOGIN_ENDED, 1L, DiscardReason.EXPIRED, 1L));
    }

    @Test
    void aBatchHasOneVlanAndOneEtherType() {
        for (String kind : List.of("8100639b 8906", "8100639b 8906", "8100639b 8914", "81006001 8914", "8914"))
            add(kind, "", 20, 0);
        takes = 8;
        queue.flush(0);

        assertThat(batches).containsExactly("2 of 039b8906", "1 of 039b8914", "1 of 00018914", "1 of 00008914");
    }
}
