package ifcp.wan;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FcFrame;
import ifcp.core.FcpFields;
import ifcp.testing.Hex;
import ifcp.testing.fabric.Frames;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.Duration;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The sizes and headers of the frames in which a held write reaches its target. */
class WriteHeadersTest extends ProxyFixture {
    private static String withPriority(String frame) {
        int control = Integer.parseInt(frame.substring(18, 20), 16) | 0x02;
        return frame.substring(0, 8) + "2a" + frame.substring(10, 18) + "%02x".formatted(control) + frame.substring(20);
    }

    private static String received(String frame) {
        return withPriority(delivered(frame));
    }

    private static String withHeaders(String frame, String control, String headers) {
        return hex(
                frame.substring(0, 26) + control + frame.substring(28, 48) + " " + headers + " " + frame.substring(48));
    }

    @Test
    void aShortFirstFrameDoesNotSizeTheOthers() {
        host.send(write(5, 36));
        host.send(0x2E, data(5, "0001", 0, 0, false, "aa*4"), 0x41);
        host.send(0x36, data(5, "0001", 1, 4, false, "bb*16"), 0x41);
        host.send(0x36, data(5, "0001", 2, 20, true, "cc*16"), 0x42);
        disk.take();

        disk.send(ready(5, "0abc", 0, 36));

        assertThat(disk.take())
                .containsExactly(
                        delivered(data(5, "0abc", 0, 0, false, "aa*4 bb*12")),
                        delivered(data(5, "0abc", 1, 16, false, "bb*4 cc*12")),
                        delivered(data(5, "0abc", 2, 32, true, "cc*4")));
    }

    @Test
    void aBurstLargerThanThePortsQueueArrivesWhole() {
        byte[] written = new byte[10 << 20];
        new SplittableRandom(1).nextBytes(written);
        host.send(write(4, written.length));
        host.send(write(5, written.length));
        FcpFields.burst(host.received.getLast(), 0).send(Unpooled.wrappedBuffer(written), 2048, frame -> {
            host.queue(frame);
            time.advance(Duration.ofNanos(100_000));
        });
        time.advanceSeconds(1);
        disk.take();

        disk.send(ready(5, "0abc", 0, written.length));

        ByteBuf arrived = Unpooled.wrappedBuffer(new byte[written.length]).clear();
        for (FcFrame frame : disk.received) frame.appendPayloadTo(arrived);
        assertThat(Arrays.mismatch(arrived.array(), written))
                .as("first wrong byte")
                .isEqualTo(-1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"CS_CTL", "priority", "Device_Header", "SEQ_CNT"})
    void aCommandWithMoreInItsHeaderIsLeftAlone(String extra) {
        String plain = write(5, 16);
        String command = switch (extra) {
            case "CS_CTL" -> plain.substring(0, 8) + "80" + plain.substring(10);
            case "priority" -> withPriority(plain);
            case "Device_Header" -> withHeaders(plain, "01", "dd*16");
            default -> plain.substring(0, 28) + "0007" + plain.substring(32);
        };

        host.send(command);

        assertThat(host.take()).isEmpty();
        assertThat(disk.take()).singleElement().asString().endsWith(command.substring(16));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void writesAreLeftAloneIfAPortPromisesToCountThroughTheExchange(boolean isHost) {
        String request = Frames.login("03", "05");
        String accept = Frames.login("02", "09");
        host.send(Frames.request("020100", "010100", 1, isHost ? request.replace("000a8000", "000a8002") : request));
        disk.send(Frames.reply("020100", "010100", 1, isHost ? accept : accept.replace("000a8000", "000a8002")));
        host.take();

        host.send(write(5, 16));

        assertThat(host.take()).isEmpty();
        assertThat(disk.take()).endsWith(delivered(write(5, 16)));
    }

    @Test
    void portsThatCountOnWithoutAPromiseEachSeeAnUnbrokenCount() {
        host.send(write(5, 16));
        host.send(0x2E, data(5, "0001", 1, 0, false, "aa*8"), 0x41);
        host.send(0x36, data(5, "0001", 2, 8, true, "bb*8"), 0x42);
        host.take();
        disk.take();

        disk.send(frame("05", "08", "890000", "01000001", 5, "0abc", 0, "00000000 00000008 00000000"));
        disk.send(frame("05", "08", "890000", "01000003", 5, "0abc", 0, "00000008 00000008 00000000"));
        disk.send(frame("07", "08", "990000", "03000005", 5, "0abc", 0, "00*24"));

        assertThat(disk.received).map(FcFrame::sequenceCount).containsExactly(2, 4);
        assertThat(host.received).map(FcFrame::sequenceCount).containsExactly(3);
        assertThat(Hex.content(host.received.getFirst())).startsWith("07");
    }

    @Test
    void whatOnlyTheDataHasIsRepeatedAndLaterWritesAreLeftAlone() {
        host.send(write(5, 24));
        host.send(0x2E, withPriority(withHeaders(data(5, "0001", 0, 0, false, "aa*4"), "21", "ee*16 dd*16")), 0x41);
        host.send(0x36, withPriority(withHeaders(data(5, "0001", 1, 4, true, "bb*20"), "01", "dd*16")), 0x42);
        host.take();
        disk.take();

        disk.send(ready(5, "0abc", 0, 24));

        assertThat(disk.take())
                .containsExactly(
                        received(withHeaders(data(5, "0abc", 0, 0, false, "aa*4"), "21", "ee*16 dd*16")),
                        received(withHeaders(data(5, "0abc", 1, 4, true, "bb*20"), "01", "dd*16")));
        host.send(write(6, 16));
        assertThat(host.take()).isEmpty();
    }

    @Test
    void dataUnderEspIsNotTakenForPayload() {
        host.send(write(5, 16));
        host.send(withHeaders(data(5, "0001", 0, 0, true, "aa*8"), "40", "ee*8"));
        host.take();

        assertTheDiskGetsNoData(5);
    }

    @Test
    void aHeaderThatChangesFromFrameToFrameIsNotReplacedByAnother() {
        host.send(write(5, 12));
        host.send(0x2E, withHeaders(data(5, "0001", 0, 0, false, "aa*4"), "01", "d0*16"), 0x41);
        host.send(0x36, withHeaders(data(5, "0001", 1, 4, false, "bb*4"), "01", "d1*16"), 0x41);
        host.send(0x36, withHeaders(data(5, "0001", 2, 8, true, "cc*4"), "01", "d2*16"), 0x42);
        disk.take();

        disk.send(ready(5, "0abc", 0, 12));

        assertThat(disk.take()).map(frame -> frame.substring(48)).containsExactly(hex("d0*16 aa*4"), hex("d1*16 bb*4"));
    }
}
