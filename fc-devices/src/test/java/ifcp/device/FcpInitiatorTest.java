package ifcp.device;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.BoundedSink;
import ifcp.core.Discards;
import ifcp.core.io.FramePipe;
import ifcp.core.io.Loop;
import ifcp.testing.Hex;
import ifcp.testing.VirtualTime;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FcpInitiatorTest {
    private static final String CHECK = "00*10 0202 00000000 00000012 00000000 ";
    private static final String RESET = CHECK + "700006 00000000 0a 00000000 2903 00000000";

    private final VirtualTime time = new VirtualTime();
    private final Loop loop = time.newLoop();
    private final List<String> sent = new ArrayList<>();
    private final BoundedSink link = new FramePipe(
            loop, loop, frame -> sent.add(frame.originatorExchange() + " " + hex(frame.payload())), new Discards());
    private final FcpInitiator initiator = new FcpInitiator(loop);

    private CompletableFuture<byte[]> write() {
        CompletableFuture<byte[]> result =
                initiator.execute(link, 0x010100, 0x020100, bytes("2a"), bytes("aabbccdd"), true);
        time.settle();
        return result;
    }

    private List<String> receive(String routing, int exchange, String payload) {
        sent.clear();
        initiator.onFrame(
                Hex.frame("%s 010100 00 020100 08 990000 00 00 0000 %04x ffff 00000000 %s"
                        .formatted(routing, exchange, payload)),
                2048,
                link);
        time.settle();
        return sent;
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                RESET,
                CHECK + "700006 00000000 0a 00000000 2f00 00000000",
                "00*10 0302 00000000 00000008 00000008 00*8 72062900 00000000"
            })
    void afterAResetTheRefusedCommandIsRepeatedAndOlderOnesFailAtOnce(String status) {
        CompletableFuture<byte[]> older = write();
        CompletableFuture<byte[]> refused = write();
        CompletableFuture<byte[]> newer = write();

        assertThat(receive("07", 2, status)).containsExactly("4 " + hex("00*11 01 2a 00*15 00000004"));
        assertThat(receive("05", 4, "00000000 00000004 00000000")).containsExactly("4 aabbccdd");
        receive("07", 4, "00*24");

        assertThat(refused).isCompleted();
        assertThat(older.exceptionNow()).hasMessageContaining("aborted");
        assertThat(newer).isNotDone();
    }

    @Test
    void otherNewsLeavesOlderCommandsAlone() {
        CompletableFuture<byte[]> older = write();
        write();

        assertThat(receive("07", 2, RESET.replace("2903", "2a09"))).hasSize(1);
        assertThat(older).isNotDone();
    }

    @Test
    void endlessUnitAttentionsFailTheCommand() {
        CompletableFuture<byte[]> result = write();
        for (int exchange = 1; exchange <= 4; exchange++)
            assertThat(receive("07", exchange, RESET)).hasSize(1);

        assertThat(receive("07", 5, RESET)).isEmpty();
        assertThat(result.exceptionNow()).hasMessageContaining("status 0x02");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                CHECK + "700003 00000000 0a 00000000 0c00 00000000",
                CHECK + "70000600",
                "00*10 0302 00000000 00000008 ffffffff 72062900",
                "00*10 0202"
            })
    void anyOtherOrBrokenSenseFailsTheCommand(String status) {
        CompletableFuture<byte[]> result = write();

        assertThat(receive("07", 1, status)).isEmpty();
        assertThat(result.exceptionNow()).hasMessageContaining("status 0x02");
    }
}
