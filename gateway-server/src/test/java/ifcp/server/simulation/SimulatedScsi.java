package ifcp.server.simulation;

import static ifcp.testing.Hex.hex;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcpFields;
import ifcp.core.FrameBuilder;
import ifcp.core.FrameSink;
import ifcp.core.LinkControl;
import ifcp.core.RejectReason;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A simulated device's writes, as initiator and as target. Like Linux, the target finds a write by its RX_ID alone. */
final class SimulatedScsi {
    private static final int FIRST_EXCHANGE = 0xF000;
    private static final int EXCHANGES = 64;
    private static final int NO_ID = FcHeader.UNASSIGNED_EXCHANGE;

    /** Nothing that was sent can still arrive after this long, however wrong the clocks are. */
    private static final Duration QUARANTINE = Duration.ofSeconds(90);

    private final class Write {
        private final int target;
        private final int exchange;
        private final int serial;
        private final int length;
        private final Alarm timer = new Alarm(loop);
        private int responder = NO_ID;
        private boolean aborting;
        private boolean abandoned;

        Write(int target, int exchange, int length) {
            this.target = target;
            this.exchange = exchange;
            this.length = length;
            serial = referee.newWrite();
        }
    }

    private static final class Task {
        private final FcFrame command;
        private final int id;
        private final Deque<int[]> bursts = new ArrayDeque<>();
        private int expected;
        private boolean live = true;

        Task(FcFrame command, int id) {
            this.command = command;
            this.id = id;
        }
    }

    private final Referee referee;
    private final Loop loop;
    private final SplittableRandom random;
    private final FrameSink link;
    private final IntSupplier ownId;
    private final Map<Integer, Write> writes = new TreeMap<>();

    /** No RX_ID is used twice, and none is as low as a gateway's tags, so that a wrong one is always noticed. */
    private final Map<Integer, Task> tasks = new TreeMap<>();

    private final List<Task> recentTasks = new ArrayList<>();

    SimulatedScsi(Referee referee, Loop loop, SplittableRandom random, FrameSink link, IntSupplier ownId) {
        this.referee = referee;
        this.loop = loop;
        this.random = random;
        this.link = link;
        this.ownId = ownId;
    }

    void startWrite(int target) {
        int exchange = IntStream.range(FIRST_EXCHANGE, FIRST_EXCHANGE + EXCHANGES)
                .filter(id -> !writes.containsKey(id))
                .findFirst()
                .orElse(-1);
        if (exchange < 0) return;
        boolean resetsUnit = random.nextInt(30) == 0;
        Write write = new Write(target, exchange, resetsUnit ? 0 : 512 * random.nextInt(1, 12));
        writes.put(exchange, write);
        if (resetsUnit) abandonAll(target);
        link.send(FrameBuilder.request(FcpFields.R_CTL_COMMAND, FcHeader.TYPE_FCP, target, ownId.getAsInt(), exchange)
                .build(ByteBuffer.allocate(32)
                        .putShort(10, (short) (resetsUnit ? 0x1000 : 1))
                        .put(12, (byte) 0x2A)
                        .putShort(19, (short) (write.length / 512))
                        .putInt(14, write.serial)
                        .putInt(28, write.length)
                        .array()));
        if (resetsUnit) return;
        write.timer.set(Duration.ofMillis(random.nextInt(8) == 0 ? random.nextInt(100) : 2000), () -> {
            link.send(Els.request(
                    target,
                    ownId.getAsInt(),
                    exchange + EXCHANGES,
                    Els.payload(Els.REC, 12)
                            .putInt(ownId.getAsInt())
                            .putInt(exchange << 16 | write.responder)
                            .array()));
            write.timer.set(Duration.ofMillis(random.nextBoolean() ? 1 : 4000), () -> abort(write));
        });
    }

    /** The login with that port is over, or with all if the address is zero. */
    void onLoggedOut(int peer) {
        abandonAll(peer);
        unfinished().filter(task -> peer == 0 || task.command.source() == peer).forEach(task -> task.live = false);
    }

    private Stream<Task> unfinished() {
        recentTasks.removeIf(task -> !task.live);
        return recentTasks.stream();
    }

    private void abandonAll(int target) {
        writes.values().stream()
                .filter(write -> target == 0 || write.target == target)
                .filter(write -> !write.abandoned)
                .forEach(write -> {
                    write.abandoned = true;
                    write.timer.set(QUARANTINE, () -> writes.remove(write.exchange));
                });
    }

    private void abort(Write write) {
        write.aborting = true;
        link.send(FrameBuilder.request(
                        FcHeader.R_CTL_ABTS, FcHeader.TYPE_BASIC, write.target, ownId.getAsInt(), write.exchange)
                .control(FcHeader.END_SEQUENCE | FcHeader.PASS_INITIATIVE)
                .responderExchange(write.responder)
                .build(new byte[0]));
        write.timer.set(QUARANTINE, () -> writes.remove(write.exchange));
    }

    /** Returns whether the frame was its own. */
    boolean takes(FcFrame frame) {
        int exchange = frame.originatorExchange();
        if (exchange < FIRST_EXCHANGE || exchange >= FIRST_EXCHANGE + 2 * EXCHANGES) return false;
        if (frame.has(FcHeader.FROM_RESPONDER)) asInitiator(frame);
        else asTarget(frame);
        return true;
    }

    private void asInitiator(FcFrame frame) {
        Write write = writes.get(frame.originatorExchange());
        if (write == null || write.abandoned || write.target != frame.source()) return;
        if (write.responder == NO_ID) write.responder = frame.responderExchange();
        check(
                frame.responderExchange() == write.responder || frame.responderExchange() == NO_ID,
                "the RX_ID changed",
                frame);
        if (frame.routing() == FcpFields.R_CTL_TRANSFER_READY && !write.aborting) {
            int offset = frame.payloadWord(0);
            FcpFields.burst(frame, offset)
                    .send(
                            Unpooled.wrappedBuffer(
                                    Referee.payload(write.serial, write.length), offset, frame.payloadWord(4)),
                            1024,
                            link);
        } else if (frame.routing() == (write.aborting ? FcHeader.R_CTL_BA_ACC : FcpFields.R_CTL_STATUS)) {
            if (!write.aborting && frame.payloadByte(11) == 0) referee.onGoodStatus(write.serial);
            write.timer.cancel();
            writes.remove(write.exchange);
        }
    }

    private void asTarget(FcFrame frame) {
        switch (frame.routing()) {
            case FcpFields.R_CTL_COMMAND -> onCommand(frame.copy());
            case FcHeader.R_CTL_DATA -> onData(frame);
            case FcHeader.R_CTL_ABTS -> {
                checkNamed(frame.originatorExchange(), frame.responderExchange(), frame);
                endTasks(frame, frame.originatorExchange());
                link.send(LinkControl.acceptAbort(frame));
            }
            default -> {
                checkNamed(frame.payloadWord(8) >>> 16, frame.payloadWord(8) & 0xFFFF, frame);
                link.send(Els.reject(frame, RejectReason.NOT_SUPPORTED));
            }
        }
    }

    private void checkNamed(int exchange, int responder, FcFrame frame) {
        check(
                responder == NO_ID
                        || (tasks.containsKey(responder)
                                && tasks.get(responder).command.originatorExchange() == exchange),
                "no such RX_ID",
                frame);
    }

    private void endTasks(FcFrame from, int exchange) {
        unfinished()
                .filter(task -> task.command.source() == from.source()
                        && (exchange == NO_ID || task.command.originatorExchange() == exchange))
                .forEach(task -> task.live = false);
    }

    private void onCommand(FcFrame command) {
        check(command.responderExchange() == NO_ID, "a command has an RX_ID", command);
        int length = command.payloadWord(28);
        endTasks(command, length == 0 ? NO_ID : command.originatorExchange());
        Task task = new Task(command, 0x8000 + tasks.size());
        tasks.put(task.id, task);
        recentTasks.add(task);
        if (length == 0 || random.nextInt(10) == 0) {
            finish(task, 0x28);
            return;
        }
        int burst = 512 * random.nextInt(1, 12);
        boolean backwards = random.nextInt(4) == 0;
        for (int offset = 0; offset < length; offset += burst) {
            int[] range = {offset, Math.min(length, offset + burst)};
            if (backwards) task.bursts.addFirst(range);
            else task.bursts.addLast(range);
        }
        task.expected = -1;
        loop.schedule(Duration.ofMillis(random.nextInt(random.nextInt(6) == 0 ? 3000 : 20)), () -> askNext(task));
    }

    private void askNext(Task task) {
        if (!task.live) return;
        if (task.bursts.isEmpty()) {
            referee.onWritten(task.command.payloadWord(14));
            finish(task, 0);
            return;
        }
        task.expected = task.bursts.element()[0];
        FcFrame ready =
                FcpFields.transferReady(task.command, task.id, 1, task.bursts.element()[1] - task.expected);
        ready.setPayloadWord(0, task.expected);
        link.send(ready);
    }

    private void onData(FcFrame frame) {
        Task task = tasks.get(frame.responderExchange());
        check(task != null && task.command.originatorExchange() == frame.originatorExchange(), "no such RX_ID", frame);
        byte[] written = Referee.payload(task.command.payloadWord(14), task.command.payloadWord(28));
        int end = frame.parameter() + frame.payloadLength();
        check(
                end <= written.length
                        && Arrays.equals(frame.payload(), Arrays.copyOfRange(written, frame.parameter(), end)),
                "another write's data",
                frame);
        if (!task.live) return;
        check(
                task.expected >= 0
                        && frame.parameter() >= task.expected
                        && end <= task.bursts.element()[1],
                "data that was not asked for",
                frame);
        if (frame.parameter() > task.expected) return;
        task.expected = end;
        if (end < task.bursts.element()[1]) return;
        task.bursts.remove();
        askNext(task);
    }

    private void finish(Task task, int status) {
        task.live = false;
        link.send(FrameBuilder.replyTo(task.command)
                .routing(FcpFields.R_CTL_STATUS)
                .responderExchange(task.id)
                .build(ByteBuffer.allocate(24).putInt(8, status).array()));
    }

    private static void check(boolean kept, String what, FcFrame frame) {
        Violation.unless(
                kept, Violation.Kind.WRONG_EXCHANGE, () -> what + ": " + hex(Arrays.copyOf(frame.toBytes(), 36)));
    }
}
