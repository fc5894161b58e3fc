package ifcp.time;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.LogLines;
import java.time.Instant;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class HostClockTest {
    private static final long UNIX_EPOCH = 0x83aa7e80_00000000L;

    private Instant wall = Instant.EPOCH;
    private final TimeBase time = TimeBase.trusting(() -> wall);

    @Test
    void anEarlierMomentIsDatedBackAndAStepCountsWithinAMillisecond() {
        assertThat(time.at(500_000_000, () -> 3_000_000_000L)).isEqualTo(UNIX_EPOCH - 0x2_80000000L);

        wall = Instant.ofEpochSecond(100);
        assertThat(time.at(3_000_000_000L, () -> 3_000_000_000L)).isEqualTo(UNIX_EPOCH);
        assertThat(time.at(3_001_000_001L, () -> 3_001_000_001L)).isEqualTo(UNIX_EPOCH + (100L << 32));
    }

    @Test
    void aStepIsLoggedOnce() {
        try (LogLines log = new LogLines()) {
            for (int second = 0; second < 6; second++) {
                long nanos = second * 1_000_000_000L;
                wall = Instant.ofEpochSecond(second < 3 ? 7200 + second : 3600 + second);
                time.at(nanos, () -> nanos);
            }

            assertThat(log.lines()).singleElement().asString().contains("3600.000 s behind");
        }
    }

    @Test
    void aThreadThatIsHeldUpBetweenTheTwoClocksSeesNoStep() {
        try (LogLines log = new LogLines()) {
            time.at(0, () -> 0);
            wall = Instant.ofEpochSecond(1);
            time.at(1_000_000_000, LongStream.of(1_000_000_000, 3_000_000_000L).iterator()::nextLong);
            wall = Instant.ofEpochSecond(4);
            time.at(4_000_000_000L, () -> 4_000_000_000L);

            assertThat(log.lines()).isEmpty();
        }
    }
}
