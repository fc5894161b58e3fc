package ifcp.server.capture;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Traffic;
import ifcp.testing.Outside;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.fabric.Frames;
import ifcp.testing.session.ScriptedPeer;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CaptureTest {
    private static final String HEADER = "0a0d0d0a 1c000000 4d3c2b1a 01000000 ffffffffffffffff 1c000000"
            + " 01000000 28000000 01000000 00000000 02000400 65746831 09000100 09000000 00000000 28000000";

    private final Traffic traffic = new Traffic();
    private long nanos;

    private Capture start(Envelope envelope, Capture.Bounds bounds) {
        return new Capture(
                new Capture.Subject("eth1", traffic, envelope, () -> false),
                bounds,
                InstantSource.fixed(Instant.ofEpochSecond(5, 1)),
                () -> nanos,
                () -> {});
    }

    private static byte[] finish(Capture capture) throws InterruptedException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        for (byte[] part = capture.next(); part != null; part = capture.next()) file.writeBytes(part);
        capture.close();
        return file.toByteArray();
    }

    @Test
    void aFrameIsCutToTheSnapLengthAndTheCaptureEndsOnTime() throws Exception {
        Capture capture = start(new Envelope.Ethernet(), new Capture.Bounds(Duration.ofSeconds(1), 10, 8192, 5));
        traffic.onReceived(Unpooled.wrappedBuffer(bytes("ff 01020304050607")), 1, 7);
        nanos = 1_000_000_000;

        assertThat(hex(finish(capture)))
                .isEqualTo(
                        hex(
                                HEADER
                                        + " 06000000 34000000 00000000 01000000 01f2052a 05000000 07000000 0102030405000000 02000400 01000000 00000000 34000000"));
    }

    @Test
    void theFileNeverExceedsItsSizeAndEndsWithAWholeFrame() throws Exception {
        Capture capture = start(new Envelope.Ethernet(), new Capture.Bounds(Duration.ofHours(1), 1000, 8192, 4096));
        for (int i = 0; i < 100; i++) traffic.onSent(Unpooled.wrappedBuffer(new byte[1000]), 0, i < 50 ? 1000 : 4);

        assertThat(finish(capture)).hasSize(bytes(HEADER).length + 7 * 1044);
    }

    @Test
    void tsharkFollowsASessionOverIpv6(@TempDir Path directory) throws Exception {
        String tshark = Outside.program("tshark");
        Envelope tcp = new Envelope.Tcp(
                VirtualNetwork.address("2001:db8::1", 3420), VirtualNetwork.address("2001:db8::2", 3420));
        Capture capture = start(tcp, new Capture.Bounds(Duration.ofHours(1), 1, 8192, 4096));
        byte[] frame = bytes(ScriptedPeer.encapsulate(
                "00", "01", 1, 0x2E, Frames.request("020100", "010100", 1, Frames.login("03", "05")), 0x42));
        traffic.onReceived(Unpooled.wrappedBuffer(frame), 0, frame.length);

        Path file = Files.write(directory.resolve("trace"), finish(capture));
        assertThat(Outside.run(tshark, "-r", file.toString(), "-T", "fields", "-e", "ipv6.src", "-e", "_ws.col.Info")
                        .output())
                .contains("2001:db8::2\tPLOGI");
    }
}
