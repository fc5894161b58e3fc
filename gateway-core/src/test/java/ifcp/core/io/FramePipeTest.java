package ifcp.core.io;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.BoundedSink;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.FrameBuilder;
import ifcp.core.Recall;
import ifcp.testing.VirtualTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FramePipeTest {
    private final VirtualTime time = new VirtualTime();
    private final Discards discards = new Discards();
    private final List<Integer> delivered = new ArrayList<>();
    private final FramePipe pipe =
            new FramePipe(time.newLoop(), time.newLoop(), frame -> delivered.add(frame.parameter()), discards);

    private void send(int number) {
        pipe.send(FrameBuilder.request(1, 8, 2, 3, 4).parameter(number).build(new byte[2112]));
    }

    @Test
    void aSenderThatWaitsForRoomLosesNothing() {
        int sent = 0;
        while (pipe.hasRoom()) send(sent++);
        int last = sent;
        pipe.whenRoom(() -> send(last));
        time.settle();

        assertThat(delivered).isEqualTo(IntStream.rangeClosed(0, last).boxed().toList());
        assertThat(discards.snapshot()).isEmpty();
    }

    /** Its sink has room from the fifth second on. */
    private FramePipe toSlowSink(List<Runnable> waiting) {
        return new FramePipe(
                time.newLoop(),
                time.newLoop(),
                new BoundedSink() {
                    @Override
                    public void send(FcFrame frame) {
                        delivered.add(frame.parameter());
                    }

                    @Override
                    public boolean hasRoom() {
                        return time.elapsed().toSeconds() >= 5;
                    }

                    @Override
                    public void whenRoom(Runnable task) {
                        waiting.add(task);
                    }
                },
                discards);
    }

    @Test
    void aRecallTakesOnlyTheWaitingFramesOfThatPairAndSparesLinkServices() {
        List<Runnable> waiting = new ArrayList<>();
        FramePipe slow = toSlowSink(waiting);
        time.advanceSeconds(3);
        int[][] frames = {{0x01, 2, 3}, {0x01, 2, 4}, {0x22, 2, 3}, {0x01, 5, 3}, {0x81, 2, 3}};
        for (int i = 0; i < frames.length; i++)
            slow.send(FrameBuilder.request(frames[i][0], 8, frames[i][1], frames[i][2], 4)
                    .parameter(i)
                    .build(new byte[8]));

        slow.recall(new Recall(3, 2));
        slow.send(FrameBuilder.request(1, 8, 2, 3, 4).parameter(5).build(new byte[8]));
        time.advanceSeconds(2);
        waiting.removeFirst().run();

        assertThat(delivered).containsExactly(1, 2, 3, 5);
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.LOGIN_ENDED, 2L));
    }

    @Test
    void framesWaitForASinkWithoutRoomAndExpireThere() {
        List<Runnable> waiting = new ArrayList<>();
        FramePipe toSlowSink = toSlowSink(waiting);
        for (int number = 0; number < 1000; number++) {
            toSlowSink.send(
                    FrameBuilder.request(1, 8, 2, 3, 4).parameter(number).build(new byte[4]));
            time.advanceMillis(5);
        }
        toSlowSink.then(() -> delivered.add(-1));
        time.settle();
        assertThat(delivered).isEmpty();
        assertThat(toSlowSink.hasRoom()).isTrue();

        waiting.getFirst().run();
        assertThat(delivered).hasSize(801).startsWith(200, 201).endsWith(999, -1);
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.EXPIRED, 200L));
    }

    @Test
    void allPipesTogetherHaveALimitThatLeavesEachALittle() {
        FcFrame frame = FrameBuilder.request(1, 8, 2, 3, 4).build(new byte[2112]);
        for (int full = 0; full < 32; full++) {
            FramePipe other = new FramePipe(time.newLoop(), time.newLoop(), _ -> {}, new Discards());
            for (int i = 0; i < 3841; i++) other.send(frame);
        }

        IntStream.range(0, 100).forEach(this::send);
        time.settle();

        assertThat(delivered).hasSize(30);
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.PORT_QUEUE_FULL, 70L));
    }

    @Test
    void whatExceedsTheLimitIsCounted() {
        IntStream.range(0, 5000).forEach(this::send);
        time.settle();

        assertThat(delivered).hasSize(3840).isSorted();
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.PORT_QUEUE_FULL, 1160L));
    }
}
