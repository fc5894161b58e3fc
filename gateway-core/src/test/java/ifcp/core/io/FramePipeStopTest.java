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
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A pipe whose far loop stops. Closing that loop waits for its thread, and the leak check finds any batch that is kept. */
class FramePipeStopTest {
    private static final FcFrame FULL = FrameBuilder.request(1, 8, 2, 3, 4).build(new byte[2112]);
    private static final int FRAMES_IN_A_FULL_PIPE = 3840;

    private final VirtualTime time = new VirtualTime();
    private final NettyLoop far = new NettyLoop("far");
    private final Discards discards = new Discards();
    private final AtomicInteger bytesInPipes = new AtomicInteger();

    /** Takes a number of frames, and then has no room. */
    private static final class Sink implements BoundedSink {
        final List<Runnable> waiting = new ArrayList<>();
        int room;

        Sink(int room) {
            this.room = room;
        }

        @Override
        public void send(FcFrame frame) {
            room--;
        }

        @Override
        public boolean hasRoom() {
            return room > 0;
        }

        @Override
        public void whenRoom(Runnable task) {
            waiting.add(task);
        }
    }

    @AfterEach
    void stop() {
        far.close();
    }

    /** The two loops have different clocks, so frames must not age in the pipe. */
    private FramePipe pipeTo(Sink sink) {
        return new FramePipe(time.newLoop(), far, sink, discards)
                .asTransmitQueue()
                .measuredBy(bytesInPipes::addAndGet);
    }

    private void send(FramePipe pipe, int frames) {
        for (int i = 0; i < frames; i++) pipe.send(FULL);
        time.settle();
    }

    @Test
    void framesSentAfterTheStopAreDiscarded() {
        FramePipe pipe = pipeTo(new Sink(100));
        far.close();

        send(pipe, 20);

        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.DEVICE_GONE, 20L));
        assertThat(bytesInPipes).hasValue(0);
    }

    @Test
    void framesThatWaitForRoomAtTheStopAreDiscardedAndEachIsCountedOnce() {
        FramePipe pipe = pipeTo(new Sink(3));
        send(pipe, 20);
        pipe.send(FrameBuilder.request(1, 8, 5, 3, 4).build(new byte[8]));
        pipe.recall(new Recall(3, 5));

        far.close();
        far.close();

        assertThat(discards.snapshot())
                .isEqualTo(Map.of(DiscardReason.DEVICE_GONE, 17L, DiscardReason.LOGIN_ENDED, 1L));
        assertThat(bytesInPipes).hasValue(0);
    }

    @Test
    void framesThatFoundRoomBeforeTheStopAreNotDiscarded() {
        Sink sink = new Sink(0);
        send(pipeTo(sink), 20);
        far.execute(() -> {
            sink.room = 25;
            sink.waiting.removeFirst().run();
        });

        far.close();

        assertThat(sink.room).isEqualTo(5);
        assertThat(discards.snapshot()).isEmpty();
    }

    @Test
    void aSenderThatWaitsForRoomIsWoken() {
        FramePipe pipe = pipeTo(new Sink(0));
        send(pipe, FRAMES_IN_A_FULL_PIPE);
        assertThat(pipe.hasRoom()).isFalse();
        AtomicInteger wakings = new AtomicInteger();
        pipe.whenRoom(wakings::incrementAndGet);

        far.close();
        time.settle();

        assertThat(wakings).hasValue(1);
    }

    @Test
    void theBudgetOfAllPipesIsGivenBack() {
        for (int full = 0; full < 32; full++) send(pipeTo(new Sink(0)), FRAMES_IN_A_FULL_PIPE);
        far.close();

        Sink sink = new Sink(100);
        send(new FramePipe(time.newLoop(), time.newLoop(), sink, discards), 100);

        assertThat(sink.room).isZero();
        assertThat(discards.snapshot()).isEqualTo(Map.of(DiscardReason.DEVICE_GONE, 32L * FRAMES_IN_A_FULL_PIPE));
    }
}
