package ifcp.port.fcoe;

import ifcp.core.io.BatchEnd;
import ifcp.core.io.NettyLoop;
import io.netty.channel.IoEvent;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoEvent;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.unix.FileDescriptor;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a port's loop reads its ring. Under light load each frame wakes the loop. Under heavy load a timer does,
 * much as a network card moderates its interrupts: batches grow, and the kernel saves a wake-up per frame.
 */
final class RingReader implements EpollIoHandle {
    private static final int BATCH = 64;
    private static final Duration MODERATION = Duration.ofNanos(150_000);

    /** The socket that the ring belongs to. */
    interface Owner {
        void onError();

        void onLoopClosed();
    }

    private final NettyLoop loop;
    private final FileDescriptor descriptor;
    private final ReceiveRing ring;
    private final Ethernet.Receiver receiver;
    private final Owner owner;
    private final LoadMeter load;
    private final BatchEnd more = new BatchEnd(this::read);
    private @Nullable IoRegistration registration;
    private @Nullable Future<?> timer;
    private @Nullable Runnable endCrowding;
    private boolean stopped;

    /** Starts at once. Call it on the loop. */
    RingReader(NettyLoop loop, int fd, ReceiveRing ring, ThreadPolicy thread, Ethernet.Receiver receiver, Owner owner) {
        this.loop = loop;
        this.ring = ring;
        this.receiver = receiver;
        this.owner = owner;
        descriptor = new FileDescriptor(fd);
        load = new LoadMeter(loop, busy -> {
            thread.setBusy(busy);
            moderate(busy);
        });
        moderate(false);
    }

    void stop() {
        stopped = true;
        load.stop();
        endCrowding();
        moderate(false);
    }

    private void moderate(boolean busy) {
        if (timer != null) timer.cancel(false);
        if (registration != null) registration.cancel();
        timer = null;
        registration = null;
        if (stopped) return;
        if (busy) {
            // Unlike an Alarm, Netty's repeating timer allocates nothing per tick.
            timer = loop.eventLoop()
                    .scheduleWithFixedDelay(() -> more.request(loop), 0, MODERATION.toNanos(), TimeUnit.NANOSECONDS);
        } else {
            // On its own loop the registration is done when the call returns.
            registration = loop.eventLoop().register(this).syncUninterruptibly().getNow();
            registration.submit(EpollIoOps.EPOLLIN);
        }
    }

    private void read() {
        if (stopped) return;
        if (endCrowding == null && ring.isHalfFull()) endCrowding = receiver.onCrowded();
        long now = loop.nanoTime();
        int count = ring.drain(BATCH, now, receiver);
        if (stopped) return;
        if (endCrowding != null && !ring.isQuarterFull()) endCrowding();
        load.onFrames(count, now);
        if (timer == null) return;
        if (count == BATCH) more.request(loop);
        else loop.execute(RingReader::stepAside);
    }

    /** The batch has been passed on and the ring is empty, so let other threads on this processor run. */
    @SuppressWarnings("ThreadPriorityCheck") // only speed depends on it
    private static void stepAside() {
        Thread.yield();
    }

    private void endCrowding() {
        if (endCrowding != null) endCrowding.run();
        endCrowding = null;
    }

    @Override
    public FileDescriptor fd() {
        return descriptor;
    }

    @Override
    public void handle(IoRegistration source, IoEvent event) {
        if (!stopped && ((EpollIoEvent) event).ops().contains(EpollIoOps.EPOLLERR)) owner.onError();
        read();
    }

    @Override
    public void close() {
        owner.onLoopClosed();
    }
}
