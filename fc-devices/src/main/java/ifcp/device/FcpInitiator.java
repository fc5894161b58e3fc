package ifcp.device;

import ifcp.core.BoundedSink;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcpFields;
import ifcp.core.FrameBuilder;
import ifcp.core.FrameSink;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The initiator's side of FCP. It repeats a command only after a unit attention. A command that loses a frame fails.
 */
final class FcpInitiator {
    private static final int MAX_COMMANDS = 256;
    private static final int MAX_REPEATS = 4;
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    /** @param data what to write, or where to read to */
    private record Command(
            FrameSink link,
            int source,
            int target,
            ByteBuffer cdb,
            ByteBuf data,
            boolean writes,
            CompletableFuture<byte[]> result,
            Alarm timeout) {}

    private record Attempt(Command command, int repeats) {}

    private final Loop loop;
    /** By OX_ID, in the order of sending. */
    private final Map<Integer, Attempt> commands = new LinkedHashMap<>();

    private final Queue<Runnable> bursts = new ArrayDeque<>();
    private boolean waitingForCredit;
    private int lastExchange;

    FcpInitiator(Loop loop) {
        this.loop = loop;
    }

    /** Completes with {@code data}, but only if the target reports success and the whole array was transferred. */
    CompletableFuture<byte[]> execute(FrameSink link, int source, int target, byte[] cdb, byte[] data, boolean writes) {
        if (commands.size() >= MAX_COMMANDS)
            return CompletableFuture.failedFuture(new IOException("too many commands at once"));
        Command command = new Command(
                link,
                source,
                target,
                ByteBuffer.wrap(cdb),
                Unpooled.wrappedBuffer(data),
                writes,
                new CompletableFuture<>(),
                new Alarm(loop));
        send(command, 0);
        return command.result().thenApply(_ -> data);
    }

    private void send(Command command, int repeats) {
        do {
            lastExchange = (lastExchange + 1) % Exchanges.FIRST_ID;
        } while (commands.containsKey(lastExchange));
        int exchange = lastExchange;
        commands.put(exchange, new Attempt(command, repeats));
        command.timeout().set(TIMEOUT, () -> finish(exchange, "the disk does not answer"));
        int length = command.data().clear().capacity();
        int direction = length == 0 ? 0 : command.writes() ? FcpFields.WRITES : Fcp.READS;
        ByteBuffer payload = ByteBuffer.allocate(FcpFields.COMMAND_LENGTH)
                .put(FcpFields.DIRECTION, (byte) direction)
                .put(FcpFields.CDB, command.cdb().array())
                .putInt(FcpFields.DATA_LENGTH, length);
        command.link()
                .send(FrameBuilder.request(
                                FcpFields.R_CTL_COMMAND,
                                FcHeader.TYPE_FCP,
                                command.target(),
                                command.source(),
                                exchange)
                        .build(payload.array()));
    }

    void onFrame(FcFrame frame, int receiveSize, BoundedSink link) {
        int exchange = frame.originatorExchange();
        Attempt attempt = commands.get(exchange);
        if (attempt == null) return;
        Command command = attempt.command();
        if (command.target() != frame.source() || frame.type() != FcHeader.TYPE_FCP) return;
        ByteBuf data = command.data();
        if (frame.routing() == FcHeader.R_CTL_DATA && !command.writes()) {
            if (isNext(data, frame.parameter(), frame.payloadLength())) frame.appendPayloadTo(data);
            else finish(exchange, "data from the disk is missing or out of order");
        } else if (frame.routing() == FcpFields.R_CTL_TRANSFER_READY
                && command.writes()
                && frame.payloadLength() >= 8) {
            ByteBuffer burst = ByteBuffer.wrap(frame.payload());
            if (isNext(data, burst.getInt(0), burst.getInt(4)))
                queueBurst(frame.copy(), command, burst.getInt(4), receiveSize, link);
            else finish(exchange, "the disk asks for data out of order");
        } else if (frame.routing() == FcpFields.R_CTL_STATUS && frame.payloadLength() > Fcp.STATUS) {
            int status = frame.payload()[Fcp.STATUS] & 0xFF;
            if (status == Fcp.CHECK_CONDITION) onCheckCondition(exchange, attempt, Fcp.sense(frame.payload()));
            else if (status != Fcp.GOOD) finish(exchange, describe(status));
            else finish(exchange, data.isWritable() ? "not all data was moved" : null);
        }
    }

    private void onCheckCondition(int exchange, Attempt attempt, CheckCondition sense) {
        Command command = attempt.command();
        // The disk sends no status for the commands that it aborts. Only commands older than this one can be affected.
        List<Integer> aborted = !sense.tellsOfAbortedCommands()
                ? List.of()
                : commands.entrySet().stream()
                        .takeWhile(older -> older.getKey() != exchange)
                        .filter(older -> older.getValue().command().target() == command.target())
                        .map(Map.Entry::getKey)
                        .toList();
        if (sense.isUnitAttention() && attempt.repeats() < MAX_REPEATS) {
            commands.remove(exchange);
            send(command, attempt.repeats() + 1);
        } else {
            finish(exchange, describe(Fcp.CHECK_CONDITION));
        }
        aborted.forEach(older -> finish(older, "the disk was reset or cleared, and has aborted the command"));
    }

    private static String describe(int status) {
        return "the disk answers with SCSI status 0x%02x".formatted(status);
    }

    void failAll(int target, String cause) {
        Map.copyOf(commands).forEach((exchange, attempt) -> {
            if (attempt.command().target() == target) finish(exchange, cause);
        });
    }

    private static boolean isNext(ByteBuf data, int offset, int length) {
        return offset == data.writerIndex() && length > 0 && length <= data.writableBytes();
    }

    private void queueBurst(FcFrame ready, Command command, int length, int receiveSize, BoundedSink link) {
        ByteBuf data = command.data();
        int offset = data.writerIndex();
        data.writerIndex(offset + length);
        bursts.add(() -> {
            Attempt open = commands.get(ready.originatorExchange());
            if (open != null && open.command().result() == command.result())
                sendBurst(ready, data, offset, length, receiveSize, link);
        });
        if (!waitingForCredit) sendBursts(link);
    }

    private void sendBursts(BoundedSink link) {
        while (!bursts.isEmpty() && link.hasRoom()) bursts.remove().run();
        waitingForCredit = !bursts.isEmpty();
        if (waitingForCredit) link.whenRoom(() -> sendBursts(link));
    }

    private static void sendBurst(
            FcFrame ready, ByteBuf data, int offset, int length, int receiveSize, FrameSink link) {
        FcpFields.burst(ready, offset).send(data.slice(offset, length), Fcp.frameSize(receiveSize), link);
    }

    private void finish(int exchange, @Nullable String failure) {
        Attempt attempt = commands.remove(exchange);
        if (attempt == null) return;
        Command command = attempt.command();
        command.timeout().cancel();
        if (failure == null) command.result().complete(new byte[0]);
        else command.result().completeExceptionally(new IOException(failure));
    }
}
