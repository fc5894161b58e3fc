package ifcp.port.fcoe;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.VirtualTime;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class LoadMeterTest {
    private final VirtualTime time = new VirtualTime();
    private final List<Boolean> changes = new ArrayList<>();
    private final LoadMeter meter = new LoadMeter(time.newLoop(), changes::add);

    private void run(int framesPerMillisecond, int millis) {
        for (int i = 0; i < millis; i++) {
            meter.onFrames(framesPerMillisecond, time.nanoTime());
            time.advanceMillis(1);
        }
    }

    @Test
    void itIsBusyFromAHundredThousandFramesASecondUntilHalfOfThat() {
        run(80, 4000);
        assertThat(changes).isEmpty();

        run(110, 20);
        run(60, 100);
        assertThat(changes).containsExactly(true);

        time.advanceMillis(20);
        meter.stop();
        assertThat(changes).containsExactly(true, false);
    }
}
