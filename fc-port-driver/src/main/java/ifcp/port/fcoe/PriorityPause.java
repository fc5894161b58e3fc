package ifcp.port.fcoe;

import ifcp.core.Traffic;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.Duration;

/** Keeps a link's storage priority paused (IEEE 802.1Qbb) while anybody wants that. */
final class PriorityPause {
    private static final long PAUSE_ADDRESS = 0x0180C2000001L;
    private static final int MAC_CONTROL_AND_PRIORITY_PAUSE = 0x8808_0101;
    private static final int LENGTH = 60;
    private static final int ENABLED_PRIORITIES = 16;
    private static final int QUANTA = 18;

    /** 3.3 ms at 10 Gbit/s, and a tenth of that at 100. */
    private static final int LONGEST_PAUSE = 0xFFFF;

    private static final Duration RENEWAL = Duration.ofMillis(1);

    /** On a link so fast that the pause runs out before its renewal, frames that come again renew it. */
    private static final long EARLIEST_RENEWAL = Duration.ofMillis(1).toNanos() / 10;

    private final Ethernet ethernet;
    private final Loop loop;
    private final Traffic traffic;
    private final int priority;
    private final Alarm renewal;
    private final ByteBuf frame = Unpooled.wrappedBuffer(new byte[LENGTH]);
    private int holders;
    private long sentAt;

    PriorityPause(Ethernet ethernet, Loop loop, Traffic traffic, int priority) {
        this.ethernet = ethernet;
        this.loop = loop;
        this.traffic = traffic;
        this.priority = priority;
        renewal = new Alarm(loop);
    }

    /** Run the returned task once, to let go. */
    Runnable hold() {
        if (holders++ == 0) {
            send(LONGEST_PAUSE);
            renewal.repeat(RENEWAL, () -> send(LONGEST_PAUSE));
        }
        return () -> {
            if (--holders > 0) return;
            renewal.cancel();
            send(0);
        };
    }

    void onFrame(long arrival) {
        if (holders > 0 && arrival - sentAt > EARLIEST_RENEWAL) send(LONGEST_PAUSE);
    }

    private void send(int quanta) {
        sentAt = loop.nanoTime();
        Ethernet.writeMac(Ethernet.writeMac(frame.clear(), PAUSE_ADDRESS), ethernet.mac())
                .writeInt(MAC_CONTROL_AND_PRIORITY_PAUSE)
                .setShort(ENABLED_PRIORITIES, 1 << priority)
                .setShort(QUANTA + 2 * priority, quanta)
                .writerIndex(LENGTH);
        traffic.onSent(frame, 0, LENGTH);
        ethernet.sendAhead(frame);
    }
}
