package ifcp.server.trial;

import ifcp.core.Text;
import ifcp.device.RemoteDisk;
import ifcp.server.text.Units;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.LongConsumer;

/** Writes data to a disk and reads it back, with several commands in flight. */
final class DiskCopy {
    private static final int CHUNK = 256 << 10;
    private static final int IN_FLIGHT = 8;

    @FunctionalInterface
    private interface Step {
        CompletableFuture<byte[]> start(long block, byte[] chunk);
    }

    private record InFlight(long offset, ByteBuffer chunk, CompletableFuture<byte[]> onDisk) {}

    private final DemoData data;
    private final RemoteDisk disk;

    DiskCopy(DemoData data, RemoteDisk disk) {
        this.data = data;
        this.disk = disk;
    }

    static long wholeBlocks(long length) {
        return Math.ceilDiv(length, RemoteDisk.BLOCK) * RemoteDisk.BLOCK;
    }

    void write(LongConsumer progress) throws IOException, InterruptedException {
        pass(disk::write, progress);
    }

    /** @throws IOException if a byte differs */
    void compare(LongConsumer progress) throws IOException, InterruptedException {
        pass((block, chunk) -> disk.read(block, chunk.length), progress);
    }

    private void pass(Step step, LongConsumer progress) throws IOException, InterruptedException {
        Queue<InFlight> window = new ArrayDeque<>();
        for (long offset = 0; offset < data.length() || !window.isEmpty(); ) {
            if (offset < data.length() && window.size() < IN_FLIGHT) {
                byte[] chunk = new byte[(int) Math.min(CHUNK, wholeBlocks(data.length() - offset))];
                data.read(offset, chunk);
                window.add(new InFlight(offset, ByteBuffer.wrap(chunk), step.start(offset / RemoteDisk.BLOCK, chunk)));
                offset += chunk.length;
                continue;
            }
            InFlight oldest = window.remove();
            int difference = oldest.chunk().mismatch(ByteBuffer.wrap(await(oldest.onDisk(), "the disk to answer")));
            if (difference >= 0)
                throw new IOException("the data came back different, at byte " + (oldest.offset() + difference));
            progress.accept(
                    Math.min(data.length(), oldest.offset() + oldest.chunk().capacity()));
        }
    }

    static <T> T await(CompletableFuture<T> result, String what) throws IOException, InterruptedException {
        return await(result, what, Duration.ofMinutes(1));
    }

    static <T> T await(CompletableFuture<T> result, String what, Duration patience)
            throws IOException, InterruptedException {
        try {
            return result.get(patience.toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException failure) {
            throw new IOException(Text.cause(Objects.requireNonNullElse(failure.getCause(), failure)), failure);
        } catch (TimeoutException late) {
            throw new IOException("waited " + Units.time(patience) + " for " + what, late);
        }
    }
}
