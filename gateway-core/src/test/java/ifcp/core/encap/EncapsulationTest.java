package ifcp.core.encap;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Buffers;
import ifcp.core.Crc;
import ifcp.core.DiscardReason;
import ifcp.core.FcFrame;
import ifcp.testing.Hex;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntSupplier;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EncapsulationTest {
    private static final String FC =
            Hex.withCrc("22 010100 00 020100 01 290000 00 00 0000 0007 ffff 00000000 0e000000");
    private static final String HEADER = "0201fdfe 00000000 52 01 2e 42 0411fbee e8754700 80000000";
    private static final String FRAME = Hex.withCrc(HEADER) + hex("2e2ed1d1" + FC + "4242bdbd");

    @Test
    void writesTheLayoutOfTheSpecification() {
        ByteBuf out = Unpooled.wrappedBuffer(new byte[100]).clear();
        FcFrame frame = new FcFrame().wrap(Unpooled.wrappedBuffer(bytes(FC)), 0, 32, 0x2E, 0x42);

        EncapsulatedFrame.append(out, frame, EncapsulatedFrame.SPECIAL, 0x52, 0xe8754700_80000000L, new Crc());

        assertThat(ByteBufUtil.hexDump(out)).isEqualTo(FRAME);
    }

    @Test
    void readsEachField() {
        try (EncapsulationDecoder decoder = new EncapsulationDecoder()) {
            decoder.add(pooled(bytes(FRAME)));
            EncapsulatedFrame frame = decoder.next();

            assertThat(frame.frameFault()).isNull();
            assertThat(frame.acceptedCommand()).isEqualTo(0x52);
            assertThat(frame.has(EncapsulatedFrame.SPECIAL)).isTrue();
            assertThat(frame.has(EncapsulatedFrame.SESSION_CONTROL | EncapsulatedFrame.TRANSPARENT))
                    .isFalse();
            assertThat(frame.timeStamp()).isEqualTo(0xe8754700_80000000L);
            assertThat(frame.frame().source()).isEqualTo(0x020100);
        }
    }

    @Property(tries = 200, seed = "3643")
    void anySplitYieldsTheSameFrames(@ForAll long seed) {
        Random random = new Random(seed);
        List<String> sent = new ArrayList<>();
        StringBuilder stream = new StringBuilder();
        for (int i = 0; i < 6; i++) {
            byte[] content = new byte[24 + 4 * (random.nextBoolean() ? random.nextInt(529) : 528 * random.nextInt(2))];
            random.nextBytes(content);
            sent.add(Hex.withCrc(hex(content)));
            stream.append(encapsulate("00", "36", sent.getLast(), "41"));
        }
        int largestPiece = 1 << random.nextInt(2, 14);

        assertThat(decode(stream.toString(), () -> 1 + random.nextInt(largestPiece)))
                .isEqualTo(sent);
    }

    @Test
    void noSingleFlippedBitGetsAFrameThrough() {
        for (int bit = 0; bit < FRAME.length() * 4; bit++) {
            byte[] damaged = bytes(FRAME);
            damaged[bit / 8] ^= (byte) (1 << (bit % 8));
            List<String> outcome = decode(hex(damaged) + FRAME, () -> 7);

            if (bit / 8 < 28) assertThat(outcome).singleElement().asString().startsWith("broken");
            else assertThat(outcome).containsExactly(bit / 8 < 32 || bit / 8 >= 64 ? "BAD_DELIMITER" : "BAD_CRC", FC);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "0101fefe 00000000 00002e42 0411fbee, not iFCP version 1",
        "0202fdfd 00000000 00002e42 0411fbee, not iFCP version 1",
        "0201fdfe 00000000 00002e42 0411fbef, flags and length do not match their complement",
        "0201fdfe 00000000 00002e42 0011ffee, the header has no CRC",
        "0201fdfe 00000000 00002e42 040ffbf0, too short for an FC frame"
    })
    void aWrongHeaderWithARightCrcEndsTheStream(String words, String fault) {
        assertThat(decode(Hex.withCrc(words + " 00*8") + FRAME, () -> 1000)).containsExactly("broken: " + fault);
    }

    @ParameterizedTest
    @CsvSource({"28, 42", "2e, 49", "2e, 50", "29, 41"})
    void delimitersThatIfcpDoesNotCarryCostOneFrame(String sof, String eof) {
        assertThat(decode(encapsulate("00", sof, FC, eof) + FRAME, () -> 1000)).containsExactly("BAD_DELIMITER", FC);
    }

    @Test
    void onlySupplementalDataMayExceedAFullFrame() {
        String supplemented = Hex.withCrc("00*24 00*2128");

        assertThat(decode(encapsulate("00", "2e", supplemented, "42"), () -> 999))
                .containsExactly("BAD_LENGTH");
        assertThat(decode(encapsulate("01", "2e", supplemented, "42"), () -> 999))
                .containsExactly(supplemented);
    }

    private static String encapsulate(String flags, String sof, String fc, String eof) {
        int lengthField = 0x400 | (9 + fc.length() / 8);
        return Hex.withCrc("0201fdfe 00000000 00" + flags + sof + eof
                        + "%04x%04x 00*8".formatted(lengthField, lengthField ^ 0xFFFF))
                + delimiter(sof)
                + fc
                + delimiter(eof);
    }

    private static String delimiter(String code) {
        return code.repeat(2)
                + "%02x".formatted(Integer.parseInt(code, 16) ^ 0xFF).repeat(2);
    }

    private static List<String> decode(String text, IntSupplier pieceLength) {
        byte[] stream = bytes(text);
        List<String> outcome = new ArrayList<>();
        try (EncapsulationDecoder decoder = new EncapsulationDecoder()) {
            for (int at = 0; at < stream.length; ) {
                int end = Math.min(stream.length, at + pieceLength.getAsInt());
                decoder.add(pooled(Arrays.copyOfRange(stream, at, end)));
                at = end;
                for (EncapsulatedFrame frame = decoder.next(); frame != null; frame = decoder.next()) {
                    DiscardReason fault = frame.frameFault();
                    outcome.add(fault == null ? hex(frame.frame().toBytes()) : fault.name());
                }
            }
            if (decoder.fault() != null) outcome.add("broken: " + decoder.fault());
        }
        return outcome;
    }

    private static ByteBuf pooled(byte[] bytes) {
        return Buffers.direct(bytes.length).writeBytes(bytes);
    }
}
