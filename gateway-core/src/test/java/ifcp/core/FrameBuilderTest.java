package ifcp.core;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.Hex;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class FrameBuilderTest {
    private static final FcFrame REQUEST = Hex.frame("02 fffffc 00 010100 20 290000 05 00 0000 1234 ffff 00000000");

    @Test
    void theTestCrcHasTheStandardCheckValue() {
        assertThat(Hex.withCrc(hex("123456789".getBytes(US_ASCII)))).endsWith("2639f4cb");
    }

    @Test
    void aLongReplyIsSplitCountedAndFilled() {
        List<FcFrame> frames = new ArrayList<>();
        FrameBuilder.replyTo(REQUEST)
                .send(
                        Unpooled.wrappedBuffer(bytes("0102030405060708 090a0b0c0d0e0f10 11")),
                        8,
                        frame -> frames.add(frame.copy()));

        assertThat(frames.stream().map(Hex::content))
                .containsExactly(
                        hex("03 010100 00 fffffc 20 800000 00 00 0000 1234 ffff 00000000 0102030405060708"),
                        hex("03 010100 00 fffffc 20 800000 00 00 0001 1234 ffff 00000000 090a0b0c0d0e0f10"),
                        hex("03 010100 00 fffffc 20 990003 00 00 0002 1234 ffff 00000000 11000000"));
        assertThat(frames.stream().map(frame -> frame.sof() << 8 | frame.eof()))
                .containsExactly(0x2E41, 0x3641, 0x3642);
        assertThat(hex(frames.getLast().payload())).isEqualTo("11");
    }

    @Test
    void optionalHeadersAreNoPartOfThePayloadAndSurviveARebuild() {
        FcFrame frame = Hex.frame("22 020100 07 010100 01 290000 05 20 0000 1234 ffff 00000000 aa*16 52000000");

        assertThat(frame.command()).isEqualTo(0x52);
        assertThat(Hex.content(FrameBuilder.like(frame, frame).build(bytes("13000000"))))
                .isEqualTo(hex("22 020100 07 010100 01 290000 05 20 0000 1234 ffff 00000000 aa*16 13000000"));
    }

    @Test
    void aFrameThatOnlyClaimsOptionalHeadersHasNoPayload() {
        FcFrame frame = Hex.frame("22 020100 00 010100 01 290003 05 33 0000 1234 ffff 00000000 52000000");

        assertThat(frame.command()).isEqualTo(-1);
        assertThat(frame.payload()).isEmpty();
    }
}
