package ifcp.isns.codec;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PduStreamTest {
    @Test
    void aLongMessageIsCutAtTheLargestAlignedLength() {
        assertThat(ByteBufUtil.hexDump(PduStream.encode(0x8002, 0x4000, 7, bytes("ab*65540"))))
                .isEqualTo(hex("0001 8002 fffc 4400 0007 0000 ab*65532  0001 8002 0008 4800 0007 0001 ab*8"));
    }

    @Property(tries = 50, seed = "4171")
    void anySplitYieldsTheSameMessages(@ForAll long seed) throws IsnsException {
        ByteBuf stream = Unpooled.wrappedBuffer(bytes("""
                0001 8002 0004 4400 0007 0000 01020304  0001 8002 0000 4000 0007 0001  0001 8002 0004 4800 0007 0002 05060708
                0001 0008 0000 4c00 0009 0000"""));
        Random random = new Random(seed);
        PduStream reader = new PduStream(8);
        List<String> messages = new ArrayList<>();
        while (stream.isReadable()) {
            ByteBuf piece = stream.readSlice(1 + random.nextInt(Math.min(stream.readableBytes(), 30)));
            for (PduStream.Message next = reader.read(piece); next != null; next = reader.read(piece)) {
                messages.add(next.transaction() + ":" + hex(next.payload().array()));
            }
        }

        assertThat(messages).containsExactly("7:0102030405060708", "9:");
    }

    @ParameterizedTest
    @CsvSource({
        "0001 0002 0000 8800 0001 0000, out of sequence",
        "0001 0002 0000 8400 0001 0000 0001 0002 0000 8800 0002 0001, out of sequence",
        "0001 0002 0000 8400 0001 0000 0001 0002 0000 8800 0001 0002, out of sequence",
        "0001 0002 0003 8c00 0001 0000, multiple of four",
        "0001 0002 000c 8c00 0001 0000, longer than 8 bytes"
    })
    void aStreamThatCannotBeFollowedSaysWhy(String stream, String cause) {
        assertThatThrownBy(() -> new PduStream(8).read(Unpooled.wrappedBuffer(bytes(stream))))
                .hasMessageContaining(cause);
    }

    @Test
    void textIsCutBetweenCharactersAndAlwaysTerminated() {
        assertThat(Attribute.of(Tag.SYMBOLIC_PORT_NAME, "é".repeat(200)).text()).isEqualTo("é".repeat(127));
        assertThat(hex(Attribute.of(Tag.SYMBOLIC_PORT_NAME, "abcd").bytes())).isEqualTo("6162636400000000");
    }
}
