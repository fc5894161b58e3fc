package ifcp.device;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.BoundedSink;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.core.io.FramePipe;
import ifcp.core.io.Loop;
import ifcp.testing.Hex;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FcpTargetTest {
    private final VirtualTime time = new VirtualTime();
    private final List<FcFrame> replies = new ArrayList<>();
    private Path file;
    private DiskImage image;
    private FcpTarget target;

    @BeforeEach
    void start(@TempDir Path directory) throws IOException {
        file = directory.resolve("disk.img");
        image = DiskImage.open(file, 8 * 512);
        Loop loop = time.newLoop();
        BoundedSink link = new FramePipe(loop, loop, frame -> replies.add(frame.copy()), new Discards());
        target = new FcpTarget(new ScsiUnit(image, Wwn.parse("2000000000000002")), loop, () -> link);
    }

    @AfterEach
    void stop() {
        image.close();
    }

    /** The R_CTL and payload of each reply. */
    private List<String> send(String frame) {
        replies.clear();
        target.onFrame(Hex.frame(frame), 2048);
        time.settle();
        return replies.stream()
                .map(reply -> "%02x %s".formatted(reply.routing(), hex(reply.payload())))
                .toList();
    }

    private List<String> command(String cdb, int length) {
        return send("06 020100 00 010100 08 290000 00 00 0000 0007 ffff 00000000 00*12 "
                + hex(Arrays.copyOf(bytes(cdb), 16)) + "%08x".formatted(length));
    }

    private List<String> data(String source, int offset, String bytes) {
        return send("01 020100 00 %s 08 000008 01 00 0000 0007 0001 %08x %s".formatted(source, offset, bytes));
    }

    private static String failure(int residual, String key, String code) {
        return "07 "
                + hex("00*10 0a02 %08x 00000012 00000000 7000%s 00000000 0a 00000000 %s 00000000"
                        .formatted(residual, key, code));
    }

    @Test
    void aWriteLandsAtItsBlockAndReadsBack() throws IOException {
        assertThat(command("2a00 00000002 00 0002", 1024)).containsExactly("05 000000000000040000000000");
        assertThat(data("010100", 0, "aa*512")).isEmpty();
        assertThat(data("010100", 512, "bb*512")).containsExactly("07 " + hex("00*24"));

        assertThat(Files.readAllBytes(file)).isEqualTo(bytes("00*1024 aa*512 bb*512 00*2048"));
        assertThat(command("08000003 01", 512)).containsExactly("01 " + hex("bb*512"), "07 " + hex("00*24"));
    }

    @Test
    void aWriteWithAGapFailsAndTouchesNothing() throws IOException {
        command("2a00 00000002 00 0002", 1024);

        assertThat(data("010100", 512, "bb*512")).containsExactly(failure(1024, "0b", "4b05"));
        assertThat(data("010100", 0, "aa*1024")).isEmpty();
        assertThat(Files.readAllBytes(file)).containsOnly(0);
    }

    @Test
    void dataFromAnotherPortOrAfterAnAbortIsIgnored() throws IOException {
        command("2a00 00000002 00 0001", 512);
        assertThat(data("010200", 0, "aa*512")).isEmpty();
        assertThat(send("81 020100 00 010100 00 090000 01 00 0000 0007 0001 00000000"))
                .containsExactly("84 00000000000700010000ffff");

        assertThat(data("010100", 0, "aa*512")).isEmpty();
        assertThat(Files.readAllBytes(file)).containsOnly(0);
    }

    @ParameterizedTest
    @CsvSource({
        "2800 00000008 00 0001, 2100",
        "2a00 00000007 00 0002, 2100",
        "8a00 ffffffffffffffff 00000001, 2100",
        "2a00 00000000 00 0002, 2400",
        "1201c7 00ff, 2400",
        "04, 2000"
    })
    void aCommandThatCannotBeDoneGetsItsSense(String cdb, String code) {
        assertThat(command(cdb, 512)).containsExactly(failure(512, "05", code));
    }

    @Test
    void reportsItsCapacityAndAShortAnswersResidual() {
        assertThat(command("25", 12)).containsExactly("01 0000000700000200", "07 " + hex("00*10 0800 00000004 00*8"));
    }

    @Test
    void anImageIsNeitherSharedNorResized() throws IOException {
        assertThatThrownBy(() -> DiskImage.open(file, 512)).hasMessageStartingWith("another disk is using it");
        image.close();
        image = DiskImage.open(file, 512);

        assertThat(image.blocks()).isEqualTo(8);
    }
}
