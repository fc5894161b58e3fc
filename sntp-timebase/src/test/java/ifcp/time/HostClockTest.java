package ifcp.time;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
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
}
