package ifcp.device;

import ifcp.core.BoundedSink;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.FcpFields;
import ifcp.core.FrameBuilder;
import ifcp.core.LinkControl;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.device.TaskSet.Task;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** The target's side of FCP. A write reaches the disk only once all its data has come, in order. */
final class FcpTarget implements SoftwarePort.Role {
    private static final int MAX_WRITE_BYTES = 64 << 20;
    private static final int RESPONSE_LENGTH = 8;
    private static final byte[] NO_SENSE = {};

    private record PendingWrite(Task task, int exchange, ScsiUnit.Outcome.Write write, ByteBuf data, Alarm timeout) {}

    private final ScsiUnit unit;
    private final Loop loop;
    private final Supplier<BoundedSink> link;
    private final TaskSet tasks = new TaskSet();
    private final UnitAttentions attentions = new UnitAttentions();
    private final TaskManager manager = new TaskManager(tasks, attentions, this::abort);
    /** The tasks that wait for their data, by RX_ID. */
    private final Map<Integer, PendingWrite> writes = new HashMap<>();

    private boolean waitingForRoom;
    private int lastExchange;

    FcpTarget(ScsiUnit unit, Loop loop, Supplier<BoundedSink> link) {
        this.unit = unit;
        this.loop = loop;
        this.link = link;
    }

    @Override
    public int function() {
        return Fcp.TARGET_FUNCTION;
    }

    @Override
    public void onFabricChanged() {}

    @Override
    public void onProcessLogin(int peer) {
        attentions.addHost(peer);
    }

    @Override
    public void onLoggedOut(int peer) {
        attentions.removeHost(peer);
        abort(task -> task.host() == peer);
        // Start waiting commands later, since the other hosts may be about to lose their logins too.
        loop.execute(this::work);
    }

    @Override
    public void onFrame(FcFrame frame, int receiveSize) {
        if (frame.routing() == FcHeader.R_CTL_ABTS) {
            abort(task -> sameExchange(task.command, frame));
            link.get().send(LinkControl.acceptAbort(frame));
            work();
        } else if (frame.routing() == FcHeader.R_CTL_DATA && frame.type() == FcHeader.TYPE_FCP) {
            onData(frame);
        } else if (frame.routing() == FcpFields.R_CTL_COMMAND && frame.payloadLength() >= FcpFields.COMMAND_LENGTH) {
            onCommand(frame, receiveSize);
            work();
        }
    }

    private void onCommand(FcFrame frame, int receiveSize) {
        attentions.addHost(frame.source());
        abort(task -> sameExchange(task.command, frame));
        ByteBuffer fields = ByteBuffer.wrap(frame.payload());
        int function = fields.get(FcpFields.TASK_MANAGEMENT) & 0xFF;
        if (function != 0) respond(frame, manager.perform(function, frame.source(), fields.getLong(0)));
        else if (!tasks.add(new Task(frame.copy(), receiveSize))) status(frame, Fcp.TASK_SET_FULL, 0, NO_SENSE);
    }

    private void work() {
        if (waitingForRoom) return;
        for (Task task = tasks.next(); task != null; task = tasks.next()) {
            if (!link.get().hasRoom()) {
                waitingForRoom = true;
                link.get().whenRoom(() -> {
                    waitingForRoom = false;
                    work();
                });
                return;
            }
            execute(task);
        }
    }

    private void execute(Task task) {
        task.start();
        ByteBuffer cdb = ByteBuffer.wrap(task.command.payload()).slice(FcpFields.CDB, 16);
        try {
            if (task.attribute == TaskSet.Attribute.INVALID) throw new CheckCondition(CheckCondition.INVALID_MESSAGE);
            switch (unit.execute(task.unit, cdb, () -> attentions.take(task.host()))) {
                case ScsiUnit.Outcome.Data(ByteBuf data) -> sendData(task, data);
                case ScsiUnit.Outcome.Write write -> requestData(task, write);
            }
        } catch (CheckCondition failure) {
            finish(task, Fcp.CHECK_CONDITION, 0, failure.senseData());
        }
    }

    private void sendData(Task task, ByteBuf data) {
        int length = (int) Math.min(data.readableBytes(), expectedLength(task.command));
        if (length > 0) {
            reply(task.command, FcHeader.R_CTL_DATA, FcHeader.UNASSIGNED_EXCHANGE)
                    .control(FcHeader.FROM_RESPONDER | FcHeader.END_SEQUENCE | FcHeader.RELATIVE_OFFSET)
                    .sequenceId(1)
                    .send(data.slice(0, length), Fcp.frameSize(task.receiveSize), link.get());
        }
        finish(task, Fcp.GOOD, data.readableBytes(), NO_SENSE);
    }

    private void requestData(Task task, ScsiUnit.Outcome.Write write) throws CheckCondition {
        if (write.length() != expectedLength(task.command)) throw new CheckCondition(CheckCondition.INVALID_FIELD);
        int promised = writes.values().stream()
                .mapToInt(other -> other.write().length())
                .sum();
        if (write.length() == 0 || promised + write.length() > MAX_WRITE_BYTES) {
            finish(task, write.length() == 0 ? Fcp.GOOD : Fcp.TASK_SET_FULL, 0, NO_SENSE);
            return;
        }
        do {
            lastExchange = (lastExchange + 1) % FcHeader.UNASSIGNED_EXCHANGE;
        } while (writes.containsKey(lastExchange));
        ByteBuf data = Unpooled.wrappedBuffer(new byte[write.length()]).clear();
        PendingWrite pending = new PendingWrite(task, lastExchange, write, data, new Alarm(loop));
        writes.put(pending.exchange(), pending);
        pending.timeout().set(FcTimeouts.EXCHANGE_LIFETIME, () -> {
            forget(pending);
            work();
        });
        link.get().send(FcpFields.transferReady(task.command, pending.exchange(), 1, write.length()));
    }

    private void onData(FcFrame frame) {
        PendingWrite pending = writes.get(frame.responderExchange());
        if (pending == null || !sameExchange(pending.task().command, frame)) return;
        FcFrame command = pending.task().command;
        ByteBuf data = pending.data();
        try {
            if (frame.parameter() != data.writerIndex() || frame.payloadLength() > data.writableBytes()) {
                throw new CheckCondition(CheckCondition.DATA_OUT_OF_ORDER);
            }
            frame.appendPayloadTo(data);
            if (data.isWritable()) return;
            unit.complete(pending.write(), data.nioBuffer());
            status(command, pending.exchange(), Fcp.GOOD, data.writerIndex(), NO_SENSE);
        } catch (CheckCondition failure) {
            status(command, pending.exchange(), Fcp.CHECK_CONDITION, 0, failure.senseData());
        }
        forget(pending);
        work();
    }

    private void finish(Task task, int status, int moved, byte[] sense) {
        tasks.remove(task);
        status(task.command, status, moved, sense);
    }

    /** Answers a task management request. */
    private void respond(FcFrame request, int code) {
        ByteBuffer payload = ByteBuffer.allocate(Fcp.STATUS_LENGTH + RESPONSE_LENGTH)
                .put(Fcp.STATUS_FLAGS, (byte) Fcp.HAS_RESPONSE_CODE)
                .putInt(Fcp.LENGTH_OF_RESPONSE, RESPONSE_LENGTH)
                .putInt(Fcp.STATUS_LENGTH, code);
        link.get()
                .send(reply(request, FcpFields.R_CTL_STATUS, FcHeader.UNASSIGNED_EXCHANGE)
                        .build(payload.array()));
    }

    private void status(FcFrame command, int status, int moved, byte[] sense) {
        status(command, FcHeader.UNASSIGNED_EXCHANGE, status, moved, sense);
    }

    private void status(FcFrame command, int exchange, int status, int moved, byte[] sense) {
        long residual = expectedLength(command) - moved;
        int flags = (residual > 0 ? Fcp.UNDERRUN : 0)
                | (residual < 0 ? Fcp.OVERRUN : 0)
                | (sense.length > 0 ? Fcp.HAS_SENSE : 0);
        ByteBuffer payload = ByteBuffer.allocate(Fcp.STATUS_LENGTH + sense.length)
                .putLong(0)
                .putInt(flags << 8 | status)
                .putInt((int) Math.abs(residual))
                .putInt(sense.length)
                .putInt(0)
                .put(sense);
        link.get().send(reply(command, FcpFields.R_CTL_STATUS, exchange).build(payload.array()));
    }

    private static FrameBuilder reply(FcFrame command, int routing, int exchange) {
        return FrameBuilder.replyTo(command)
                .routing(routing)
                .responderExchange(exchange)
                .sequenceId(2);
    }

    private void abort(Predicate<Task> which) {
        tasks.matching(which).forEach(tasks::remove);
        writes.values().stream()
                .filter(pending -> which.test(pending.task()))
                .toList()
                .forEach(this::forget);
    }

    private void forget(PendingWrite pending) {
        tasks.remove(pending.task());
        writes.remove(pending.exchange());
        pending.timeout().cancel();
    }

    private static boolean sameExchange(FcFrame one, FcFrame other) {
        return one.source() == other.source() && one.originatorExchange() == other.originatorExchange();
    }

    private static long expectedLength(FcFrame command) {
        return Integer.toUnsignedLong(ByteBuffer.wrap(command.payload()).getInt(FcpFields.DATA_LENGTH));
    }
}
