package ifcp.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RoomWaitersTest {
    @Test
    void sendersThatEachAskForAWakingAreWokenInTurnAndNotWithinEachOther() {
        RoomWaiters waiters = new RoomWaiters();
        List<Integer> woken = new ArrayList<>();
        IntStream.range(0, 3)
                .forEach(sender -> waiters.add(() -> {
                    waiters.wake(() -> true);
                    woken.add(sender);
                }));

        waiters.wake(() -> true);

        assertThat(woken).containsExactly(0, 1, 2);
    }
}
