package ifcp.port.fcoe;

import ifcp.core.Traffic;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.Duration;
import java.util.Arrays;

/**
 * Keeps a link's storage priorities paused (IEEE 802.1Qbb) while anybody holds the pause. These are the port's own
 * priority, priority 0 if the port is untagged, and any priority that its devices have used lately.
 */
final class PriorityPause {
    private static final long PAUSE_ADDRESS = 0x0180C2000001L;
    private static final int MAC_CONTROL_AND_PRIORITY_PAUSE = 0x8808_0101;
    private static final int LENGTH = 60;
    private static final int ENABLED_PRIORITIES = 16;
    private static final int QUANTA = 18;

    /** 3.3 ms at 10 Gbit/s, and a tenth of that at 100. */
    private static final int LONGEST_PAUSE = 0xFFFF;

    private static final Duration RENEWAL = Duration.ofMillis(1);

    /**
     * On a very fast link the pause runs out before the timer renews it. An arriving frame then renews it, at most this
     * often.
     */
    private static final long EARLIEST_RENEWAL = Duration.ofMillis(1).toNanos() / 10;

    private static final int PRIORITIES = 8;
    private static final long REMEMBERED = Duration.ofSeconds(10).toNanos();

    private final Ethernet ethernet;
    private final Loop loop;
    private final Traffic traffic;
    private final int alwaysPaused;
    private final long[] usedUntil = new long[PRIORITIES];
    private final Alarm renewal;
    private final ByteBuf frame = Unpooled.wrappedBuffer(new byte[LENGTH]);
    private int holders;

    /** A bit for each paused priority. No bit is cleared during a pause, since a paused priority only looks unused. */
    private int paused;

    private long sentAt;

    PriorityPause(Ethernet ethernet, Loop loop, Traffic traffic, FcoeSettings settings) {
        this.ethernet = ethernet;
        this.loop = loop;
        this.traffic = traffic;
        alwaysPaused = 1 << settings.priority() | (settings.vlan() == Ethernet.UNTAGGED ? 1 : 0);
        Arrays.fill(usedUntil, loop.nanoTime());
        renewal = new Alarm(loop);
    }

    /** Starts or joins a pause. Run the returned task once to release it. */
    Runnable hold() {
        if (holders++ == 0) {
            send(LONGEST_PAUSE);
            renewal.repeat(RENEWAL, () -> send(LONGEST_PAUSE));
        }
        return () -> {
            if (--holders > 0) return;
            renewal.cancel();
            send(0);
            paused = 0;
        };
    }

    /** A sound frame of one of the port's devices came with this VLAN tag. */
    void onFrame(int tag, long arrival) {
        usedUntil[tag >> Ethernet.PRIORITY_SHIFT] = arrival + REMEMBERED;
        if (holders > 0 && arrival - sentAt > EARLIEST_RENEWAL) send(LONGEST_PAUSE);
    }

    private void send(int quanta) {
        sentAt = loop.nanoTime();
        Ethernet.writeMac(Ethernet.writeMac(frame.clear(), PAUSE_ADDRESS), ethernet.mac())
                .writeInt(MAC_CONTROL_AND_PRIORITY_PAUSE)
                .writerIndex(LENGTH);
        paused |= alwaysPaused;
        for (int priority = 0; priority < PRIORITIES; priority++) {
            if (usedUntil[priority] - sentAt > 0) paused |= 1 << priority;
            frame.setShort(QUANTA + 2 * priority, (paused >> priority & 1) * quanta);
        }
        frame.setShort(ENABLED_PRIORITIES, paused);
        traffic.onSent(frame, 0, LENGTH);
        ethernet.sendAhead(frame);
    }
}
