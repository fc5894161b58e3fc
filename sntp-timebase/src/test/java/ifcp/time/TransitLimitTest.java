package ifcp.time;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TransitLimitTest {
    @ParameterizedTest
    @CsvSource({
        "REFUSE,  e875470500000000, e875470000000000, ",
        "REFUSE,  e875470500000001, e875470000000000, STALE",
        "REFUSE,  e875470000000000, e875470500000000, ",
        "REFUSE,  e875470000000000, e875470500000001, STALE",
        "REFUSE,  e875470000000000, 6875470000000000, STALE",
        "REFUSE,  0000000200000000, fffffffe00000000, ",
        "REFUSE,  0000000400000000, fffffffe00000000, STALE",
        "REFUSE,  e875470000000000, 0,                NO_TIME_STAMP",
        "REFUSE,  0,                e875470000000000, NO_TIME",
        "FORWARD, e875470000000000, 0,                ",
        "FORWARD, 0,                e875470000000000, ",
        "FORWARD, e875470600000000, e875470000000000, STALE"
    })
    void judgesTheAbsoluteTimeInFlight(WhenUnsynchronized rule, String now, String stamp, DiscardReason verdict) {
        TransitLimit limit = new TransitLimit(() -> Long.parseUnsignedLong(now, 16), Duration.ofSeconds(5), rule);

        assertThat(limit.verdict(Long.parseUnsignedLong(stamp, 16), limit.stamp()))
                .isEqualTo(verdict);
    }

    @ParameterizedTest
    @CsvSource({
        "1970-01-01T00:00:00.500Z, 83aa7e8080000000",
        "2036-02-07T06:28:15Z,     ffffffff00000000",
        "2036-02-07T06:28:16Z,     1",
        "2036-02-07T06:28:17.250Z, 140000000"
    })
    void theHostClockIsCountedFrom1900AndNeverReadsZero(Instant instant, String stamp) {
        assertThat(Long.toHexString(
                        TimeBase.trusting(InstantSource.fixed(instant)).now()))
                .isEqualTo(stamp);
    }
}
