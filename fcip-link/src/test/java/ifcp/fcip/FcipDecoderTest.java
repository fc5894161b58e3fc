package ifcp.fcip;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.FcFrame;
import ifcp.core.Traffic;
import ifcp.core.encap.ByteQueue;
import ifcp.testing.Hex;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FcipDecoderTest {
    private static final String HEADER = "02 fffffd 00 fffffd 22 380000 1c 00 0000 0036 ffff 00000000 ";
    private static final String SMALL = encapsulate(0x28, HEADER + "14000000", 0x41);

    private final List<String> forwarded = new ArrayList<>();
    private final List<String> events = new ArrayList<>();

    /** Laid out by RFC 3821 figures 7 and 8, and RFC 3643. */
    private static String encapsulate(int sof, String content, int eof) {
        String frame = Hex.withCrc(content);
        int words = 9 + frame.length() / 8;
        return hex("0101fefe 0101fefe 0000ffff %04x%04x 00*12 %s %s %s"
                .formatted(words, words ^ 0xFFFF, delimiter(sof), frame, delimiter(eof)));
    }

    private static String delimiter(int code) {
        return "%1$02x%1$02x%2$02x%2$02x".formatted(code, code ^ 0xFF);
    }

    private static String numbered(int number, String payload) {
        return encapsulate(0x2E, HEADER + "%08x ".formatted(number) + payload, 0x42);
    }

    private static String full(int number) {
        return numbered(number, "5a*2108");
    }

    private void decode(byte[] bytes, int piece) {
        FcipDecoder.Observer observer = new FcipDecoder.Observer() {
            @Override
            public void onLost(DiscardReason reason, String cause) {
                events.add(reason.label() + ": " + cause);
            }

            @Override
            public void onInvalid() {
                events.add("invalid");
            }

            @Override
            public void onUnproven() {}

            @Override
            public void onRecovered(int discardedBytes) {
                events.add("recovered after " + discardedBytes);
            }

            @Override
            public void onHopeless(String cause) {
                events.add("closed: " + cause);
            }
        };
        try (ByteQueue stream = new ByteQueue()) {
            FcipDecoder decoder = new FcipDecoder(stream, new Traffic(), observer);
            for (int at = 0; at < bytes.length; at += piece) {
                stream.add(Unpooled.wrappedBuffer(bytes, at, Math.min(piece, bytes.length - at)));
                for (FcFrame frame = decoder.next(); frame != null; frame = decoder.next())
                    forwarded.add(encapsulate(frame.sof(), Hex.content(frame), frame.eof()));
            }
        }
    }

    @Test
    void everySofAndEofOfRfc3643PassesBothWays() {
        List<String> frames = new ArrayList<>();
        for (int sof : new int[] {0x28, 0x2D, 0x35, 0x2E, 0x36, 0x29, 0x31, 0x39}) {
            for (int eof : new int[] {0x41, 0x42, 0x49, 0x50, 0x46, 0x4E, 0x44, 0x4F}) {
                ByteBuf encoded = Unpooled.wrappedBuffer(new byte[64]).clear();
                FcipHeader.appendFrame(encoded, Hex.frame(sof, HEADER, eof), 0);
                frames.add(encapsulate(sof, HEADER, eof));
                assertThat(ByteBufUtil.hexDump(encoded)).isEqualTo(frames.getLast());
            }
        }

        decode(bytes(String.join("", frames)), 7);

        assertThat(forwarded).isEqualTo(frames);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            0  | 0201fdfe | bad_encapsulation: the protocol or version is not FCIP's
            2  | fefd     | bad_encapsulation: the protocol or version is not FCIP's
            4  | 0102fefd | bad_encapsulation: word 1 is no copy of word 0
            8  | 80007fff | bad_encapsulation: the pFlags or the reserved field are wrong
            8  | 0001fffe | bad_encapsulation: the pFlags or the reserved field are wrong
            12 | 000ffff0 | bad_encapsulation: the frame length is out of range
            12 | 0221fdde | bad_encapsulation: the frame length is out of range
            14 | ffef     | bad_encapsulation: the flags and length do not match their complement, or a flag is set
            12 | 0411fbee | bad_encapsulation: the flags and length do not match their complement, or a flag is set
            27 | 01       | bad_encapsulation: the CRC field is not zero
            28 | 2829     | bad_delimiter: the SOF or EOF is wrong
            28 | 3737c8c8 | bad_delimiter: the SOF or EOF is wrong
            64 | 4343bcbc | bad_delimiter: the SOF or EOF is wrong
            67 | bd       | bad_delimiter: the SOF or EOF is wrong
            57 | 01       | bad_crc: the FC CRC is wrong
            """)
    void aFailedTestIsReportedAndForwardingResumesAfterTwoFullFrames(int offset, String wrong, String report) {
        String damaged = SMALL.substring(0, 2 * offset) + wrong + SMALL.substring(2 * offset + wrong.length());

        decode(bytes(full(1) + damaged + full(2) + full(3) + full(4)), 1000);

        assertThat(forwarded).containsExactly(full(1), full(4));
        assertThat(events).containsExactly(report, "recovered after " + (68 + 4352));
    }

    private static String withWrongCrc(String frame) {
        return frame.substring(0, frame.length() - 16) + "0badc0de" + frame.substring(frame.length() - 8);
    }

    @ParameterizedTest
    @ValueSource(ints = {0x49, 0x50, 0x4E, 0x4F})
    void aFrameThatItsSenderMarkedInvalidOrAbortedCostsOnlyItself(int eof) {
        String invalid = withWrongCrc(encapsulate(0x2E, HEADER + "14000000", eof));

        decode(bytes(SMALL + invalid + invalid + SMALL), 7);

        assertThat(forwarded).containsExactly(SMALL, SMALL);
        assertThat(events).containsExactly("invalid", "invalid");
    }

    @Test
    void anInvalidFrameThatHoldsAHeaderMayHaveSwallowedAnotherAndIsNotTrusted() {
        decode(bytes(withWrongCrc(encapsulate(0x2E, HEADER + SMALL, 0x49)) + SMALL), 1000);

        assertThat(forwarded).isEmpty();
        assertThat(events).containsExactly("bad_crc: the FC CRC is wrong");
    }

    @Test
    void framesInsideAPayloadAreNotTakenForTheStream() {
        String trace = SMALL.repeat(31);
        String stream = IntStream.range(0, 6)
                .mapToObj(number -> numbered(number, trace))
                .collect(Collectors.joining());

        decode(bytes("ff" + stream.substring(2) + full(7) + full(8) + full(9)), 1460);

        assertThat(forwarded).containsExactly(full(9));
    }

    @Test
    void norWhereLostBytesLeaveAFrameEndingOnAnInnerOne() {
        String outer = numbered(1, SMALL.repeat(31));

        // The first frame's length now leads exactly to the second inner frame.

        decode(bytes(numbered(5, "").substring(0, 120) + outer.substring(120 + 120) + full(7) + full(8) + full(9)), 99);
        assertThat(forwarded).containsExactly(full(9));
    }

    @Test
    void aStreamThatNeverProvesItselfIsClosed() {
        decode(bytes("00" + numbered(1, SMALL.repeat(31)).repeat(40) + full(2).repeat(5)), 4096);

        assertThat(forwarded).isEmpty();
        assertThat(events).last().isEqualTo("closed: no synchronization was found in 69632 bytes");
    }

    @Test
    void aSecondSpecialFrameClosesIt() {
        decode(bytes(SMALL + "0101fefe 0101fefe 0100feff 0013ffec 00*60" + SMALL), 500);

        assertThat(forwarded).containsExactly(SMALL);
        assertThat(events).containsExactly("closed: a second Special Frame came");
    }

    @Property(tries = 400, seed = "3821")
    void noDamagedFrameIsForwardedAndTheStreamRecoversOrCloses(@ForAll long seed) {
        forwarded.clear();
        events.clear();
        SplittableRandom random = new SplittableRandom(seed);
        List<String> sent = new ArrayList<>();
        for (int number = 0; number < 24; number++) {
            byte[] noise = new byte[4 * random.nextInt(random.nextBoolean() ? 8 : 528)];
            random.nextBytes(noise);
            sent.add(numbered(number, random.nextInt(3) == 0 ? SMALL.repeat(random.nextInt(32)) : hex(noise)));
        }
        StringBuilder stream = new StringBuilder(String.join("", sent));
        for (int places = random.nextInt(1, 5); places > 0; places--) {
            int at = 2 * random.nextInt(stream.length() / 2);
            byte[] noise = new byte[random.nextInt(1, random.nextBoolean() ? 3 : 3000)];
            random.nextBytes(noise);
            switch (random.nextInt(3)) {
                case 0 -> stream.replace(at, at + 2 * noise.length, hex(noise));
                case 1 -> stream.insert(at, hex(noise));
                default -> stream.delete(at, at + 2 * noise.length);
            }
        }
        for (int number = 100; number < 104; number++) {
            sent.add(full(number));
            stream.append(sent.getLast());
        }

        decode(bytes(stream.toString()), random.nextInt(1, 9000));

        assertThat(forwarded)
                .isEqualTo(sent.stream().filter(forwarded::contains).toList());
        if (events.stream().noneMatch(event -> event.startsWith("closed")))
            assertThat(forwarded).endsWith(full(103));
    }
}
