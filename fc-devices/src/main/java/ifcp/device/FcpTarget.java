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
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** The target's side of FCP. A write reaches the disk only once all its data has come, in order. */
final class FcpTarget implements SoftwarePort.Role {
    private static final int MAX_COMMANDS = 256;
    private static final int MAX_WRITE_BYTES = 64 << 20;
    private static final byte[] NO_SENSE = {};

    private record Command(FcFrame frame, int receiveSize) {}

    private record PendingWrite(
            FcFrame command, int exchange, ScsiUnit.Outcome.Write write, ByteBuf data, Alarm timeout) {}

    private final ScsiUnit unit;
    private final Loop loop;
    private final Supplier<BoundedSink> link;
    private final Queue<Command> waiting = new ArrayDeque<>();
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
    public void onLoggedOut(int peer) {
        abandon(command -> command.source() == peer);
    }

    @Override
    public void onFrame(FcFrame frame, int receiveSize) {
        if (frame.routing() == FcHeader.R_CTL_ABTS) {
            abandon(command -> sameExchange(command, frame));
            link.get().send(LinkControl.acceptAbort(frame));
        } else if (frame.routing() == FcHeader.R_CTL_DATA && frame.type() == FcHeader.TYPE_FCP) {
            onData(frame);
        } else if (frame.routing() == FcpFields.R_CTL_COMMAND && frame.payloadLength() >= FcpFields.COMMAND_LENGTH) {
            abandon(command -> sameExchange(command, frame));
            if (waiting.size() + writes.size() >= MAX_COMMANDS) status(frame, Fcp.TASK_SET_FULL, 0, NO_SENSE);
            else waiting.add(new Command(frame.copy(), receiveSize));
            if (!waitingForRoom) work();
        }
    }

    private void work() {
        while (!waiting.isEmpty() && link.get().hasRoom()) execute(waiting.remove());
        waitingForRoom = !waiting.isEmpty();
        if (waitingForRoom) link.get().whenRoom(this::work);
    }

    private void execute(Command command) {
        FcFrame frame = command.frame();
        ByteBuffer fields = ByteBuffer.wrap(frame.payload());
        if (fields.get(FcpFields.TASK_MANAGEMENT) != 0) {
            onLoggedOut(frame.source());
            reply(frame, FcpFields.R_CTL_STATUS, FcHeader.UNASSIGNED_EXCHANGE)
                    .send(
                            Unpooled.wrappedBuffer(new byte[Fcp.STATUS_LENGTH + 8])
                                    .setByte(Fcp.STATUS_FLAGS, Fcp.HAS_RESPONSE_CODE)
                                    .setInt(20, 8),
                            command.receiveSize(),
                            link.get());
            return;
        }
        try {
            switch (unit.execute(fields.getLong(0), fields.slice(FcpFields.CDB, 16))) {
                case ScsiUnit.Outcome.Data(ByteBuf data) -> sendData(command, data);
                case ScsiUnit.Outcome.Write write -> requestData(frame, write);
            }
        } catch (CheckCondition failure) {
            status(frame, Fcp.CHECK_CONDITION, 0, failure.senseData());
        }
    }

    private void sendData(Command command, ByteBuf data) {
        int length = (int) Math.min(data.readableBytes(), expectedLength(command.frame()));
        if (length > 0) {
            reply(command.frame(), FcHeader.R_CTL_DATA, FcHeader.UNASSIGNED_EXCHANGE)
                    .control(FcHeader.FROM_RESPONDER | FcHeader.END_SEQUENCE | FcHeader.RELATIVE_OFFSET)
                    .sequenceId(1)
                    .send(data.slice(0, length), Fcp.frameSize(command.receiveSize()), link.get());
        }
        status(command.frame(), Fcp.GOOD, data.readableBytes(), NO_SENSE);
    }

    private void requestData(FcFrame command, ScsiUnit.Outcome.Write write) throws CheckCondition {
        if (write.length() != expectedLength(command)) throw new CheckCondition(CheckCondition.INVALID_FIELD);
        int promised = writes.values().stream()
                .mapToInt(other -> other.write().length())
                .sum();
        if (write.length() == 0 || promised + write.length() > MAX_WRITE_BYTES) {
            status(command, write.length() == 0 ? Fcp.GOOD : Fcp.TASK_SET_FULL, 0, NO_SENSE);
            return;
        }
        do {
            lastExchange = (lastExchange + 1) % FcHeader.UNASSIGNED_EXCHANGE;
        } while (writes.containsKey(lastExchange));
        ByteBuf data = Unpooled.wrappedBuffer(new byte[write.length()]).clear();
        PendingWrite pending = new PendingWrite(command, lastExchange, write, data, new Alarm(loop));
        writes.put(pending.exchange(), pending);
        pending.timeout().set(FcTimeouts.EXCHANGE_LIFETIME, () -> forget(pending));
        link.get().send(FcpFields.transferReady(command, pending.exchange(), 1, write.length()));
    }

    private void onData(FcFrame frame) {
        PendingWrite pending = writes.get(frame.responderExchange());
        if (pending == null || !sameExchange(pending.command(), frame)) return;
        ByteBuf data = pending.data();
        try {
            if (frame.parameter() != data.writerIndex() || frame.payloadLength() > data.writableBytes()) {
                throw new CheckCondition(CheckCondition.DATA_OUT_OF_ORDER);
            }
            frame.appendPayloadTo(data);
            if (data.isWritable()) return;
            unit.complete(pending.write(), data.nioBuffer());
            status(pending.command(), pending.exchange(), Fcp.GOOD, data.writerIndex(), NO_SENSE);
        } catch (CheckCondition failure) {
            status(pending.command(), pending.exchange(), Fcp.CHECK_CONDITION, 0, failure.senseData());
        }
        forget(pending);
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

    private void abandon(Predicate<FcFrame> commands) {
        waiting.removeIf(command -> commands.test(command.frame()));
        writes.values().stream()
                .filter(pending -> commands.test(pending.command()))
                .toList()
                .forEach(this::forget);
    }

    private void forget(PendingWrite pending) {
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
