package ifcp.server.capture;

import ifcp.core.Traffic;
import ifcp.server.http.Reply;
import io.netty.buffer.ByteBuf;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Copies the frames of one port or session into a pcapng stream, until the first of its bounds is reached. */
public final class Capture implements Traffic.Tap, Reply.Producer {
    private static final Duration POLL = Duration.ofMillis(100);
    private static final int MAX_BLOCKS_AT_ONCE = 256;

    /** The size is that of the file, and so bounds what can wait in memory. Each frame is cut to the snap length. */
    public record Bounds(Duration time, int frames, long size, int snapLength) {}

    /** What is watched. It is over when a session has ended. */
    public record Subject(String name, Traffic traffic, Envelope envelope, BooleanSupplier isOver) {}

    private final Subject subject;
    private final Bounds bounds;
    private final InstantSource clock;
    private final LongSupplier nanoClock;
    private final Runnable closed;
    private final long startedAt;
    private final BlockingQueue<byte[]> blocks = new LinkedBlockingQueue<>();
    private long size;
    private int frames;
    private volatile boolean full;

    /** Starts at once. The task runs when it is closed. */
    public Capture(Subject subject, Bounds bounds, InstantSource clock, LongSupplier nanoClock, Runnable closed) {
        this.subject = subject;
        this.bounds = bounds;
        this.clock = clock;
        this.nanoClock = nanoClock;
        this.closed = closed;
        startedAt = nanoClock.getAsLong();
        add(Pcapng.header(subject.envelope().linkType(), subject.name()));
        subject.traffic().setTap(this);
    }

    @Override
    public void onFrame(boolean sent, ByteBuf buffer, int start, int wireLength) {
        if (full) return;
        int length = Math.max(0, wireLength - subject.envelope().omittedTail());
        int kept = Math.min(length, bounds.snapLength());
        byte[] header = subject.envelope().header(sent, length);
        byte[] data = Arrays.copyOf(header, header.length + kept);
        buffer.getBytes(start, data, header.length, kept);
        add(Pcapng.packet(clock.instant(), sent, data, header.length + length));
        if (++frames == bounds.frames()) full = true;
    }

    private void add(byte[] block) {
        size += block.length;
        if (size > bounds.size()) full = true;
        else blocks.add(block);
    }

    @Override
    public byte @Nullable [] next() throws InterruptedException {
        if (nanoClock.getAsLong() - startedAt >= bounds.time().toNanos()
                || subject.isOver().getAsBoolean()) full = true;
        boolean last = full;
        byte[] first = blocks.poll(last ? 0 : POLL.toMillis(), TimeUnit.MILLISECONDS);
        if (first == null) return last ? null : new byte[0];
        List<byte[]> ready = new ArrayList<>(List.of(first));
        blocks.drainTo(ready, MAX_BLOCKS_AT_ONCE);
        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        ready.forEach(joined::writeBytes);
        return joined.toByteArray();
    }

    @Override
    public void close() {
        subject.traffic().setTap(null);
        closed.run();
    }
}
