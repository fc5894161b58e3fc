package ifcp.server.fuzzing;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThatCode;

import ifcp.testing.Outside;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The short, seeded form of lab/fuzz: each parser gets its samples with random damage. */
class FuzzTest {
    private static final int[] EDGES = {0, 1, 2, 3, 4, 0x7F, 0x80, 0xFF};

    @ParameterizedTest
    @EnumSource(FuzzTarget.Parser.class)
    void damagedMessagesBreakNothing(FuzzTarget.Parser parser) throws Exception {
        SplittableRandom random = new SplittableRandom(4172);
        // A target with an uplink runs a switch too, and takes longer.
        int rounds = !parser.name().startsWith("UPLINK") ? 10 : Outside.THOROUGH ? 5 : 1;
        for (int round = 0; round < rounds; round++) {
            try (FuzzTarget target = parser.open()) {
                List<String> samples = target.samples();
                for (int i = 0; i < 200; i++) {
                    byte[] message = damage(bytes(samples.get(random.nextInt(samples.size()))), random);
                    assertThatCode(() -> target.feed(message)).as(hex(message)).doesNotThrowAnyException();
                }
            }
        }
    }

    private static byte[] damage(byte[] sample, SplittableRandom random) {
        byte[] message =
                random.nextInt(4) == 0 ? Arrays.copyOf(sample, 1 + random.nextInt(sample.length + 16)) : sample;
        for (int changes = random.nextInt(4); changes > 0; changes--) {
            message[random.nextInt(message.length)] =
                    (byte) (random.nextBoolean() ? random.nextInt() : EDGES[random.nextInt(EDGES.length)]);
        }
        return message;
    }
}
