package ifcp.server.protection;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.security.Ending;
import ifcp.testing.LogLines;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class ExpiryWatchTest {
    private static final Instant END = Instant.parse("2030-03-01T00:00:00Z");

    private Instant now = END.minus(Duration.ofDays(40));
    private final ExpiryWatch watch = new ExpiryWatch(() -> List.of(new Ending(END, "it ends")), () -> now);

    private int warningsUntil(Instant last) {
        try (LogLines log = new LogLines()) {
            for (; !now.isAfter(last); now = now.plus(Duration.ofMinutes(10))) watch.warn();
            return log.lines().size();
        }
    }

    @Test
    void itWarnsDailyForThirtyDaysAndHourlyOnTheLast() {
        assertThat(watch.warnings()).isEmpty();
        assertThat(warningsUntil(END.minus(Duration.ofDays(30)))).isZero();
        assertThat(warningsUntil(END.minus(Duration.ofDays(1)))).isEqualTo(29);
        assertThat(warningsUntil(END)).isEqualTo(24);
        assertThat(watch.warnings()).containsExactly("it ends");
    }
}
