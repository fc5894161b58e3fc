package ifcp.server.simulation;

import static ifcp.server.simulation.RecoveryLedger.check;
import static ifcp.testing.Hex.bytes;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FrameBuilder;
import ifcp.core.LinkControl;
import ifcp.server.simulation.RecoveryLedger.Promise;
import ifcp.server.simulation.RecoveryScript.Command;
import ifcp.server.simulation.RecoveryScript.Fate;
import ifcp.server.simulation.RecoveryScript.Kind;
import ifcp.server.simulation.RecoveryScript.Place;
import ifcp.server.simulation.RecoveryScript.Request;
import ifcp.server.simulation.RecoveryScript.Status;
import ifcp.testing.fabric.Frames;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * The target of a {@link RecoverySimulation}, which checks every data frame. Like Linux, it goes on asking for a write's
 * data after a new login.
 */
final class RecoveryTarget extends RecoveryPort {
    /** Above the gateways' tags, so that one in place of an RX_ID is noticed. */
    private static final int FIRST_ID = 0x8000;

    private enum State {
        THINKING,
        AWAITING_DATA,
        AWAITING_CONFIRMATION,
        COMPLETE,
        ABORTED
    }

    private final class Task {
        private final FcFrame frame;
        private final int serial;
        private final Command command;
        private final int id = FIRST_ID + tasks.size();
        private State state = State.THINKING;
        private int arrived;
        private int burstStart;
        private int burstEnd;
        private int nextCount = 1;

        Task(FcFrame frame) {
            this.frame = frame;
            serial = frame.payloadWord(14);
            command = script.command(serial >> 8);
        }
    }

    private final List<Task> tasks = new ArrayList<>();

    RecoveryTarget(RecoveryScript script, RecoveryLedger ledger, RecoverySites.Socket socket) {
        super(script, ledger, socket, Place.FROM_TARGET, Place.TO_TARGET);
    }

    void begin() {
        for (int i = 0; i < script.requests().size(); i++) {
            FcFrame login = Els.request(other, own, REQUESTS + i, processLogin(Els.PRLI, 0x08));
            Request request = script.requests().get(i);
            if (request.kind() == Kind.TARGETS_PRLI) after(request.at(), () -> transmit(login));
        }
    }

    @Override
    void receive(FcFrame frame) {
        int exchange = frame.originatorExchange();
        if (frame.has(FcHeader.FROM_RESPONDER) || exchange > OWN_LOGIN) return;
        if (exchange == OWN_LOGIN) {
            answerLogin(frame, Fate.GRANTED);
        } else if (exchange >= REQUESTS) {
            onRequest(frame, script.requests().get(exchange - REQUESTS));
        } else {
            switch (frame.routing()) {
                case 0x06 -> onCommand(frame);
                case 0x01 -> onData(byId(exchange, frame.responderExchange()), frame);
                case 0x03 -> byId(exchange, frame.responderExchange()).state = State.COMPLETE;
                case 0x22 -> onInquiry(frame);
                case 0x32 -> onRetransmissionRequest(frame);
                default -> onAbort(frame);
            }
        }
    }

    private void onRequest(FcFrame frame, Request request) {
        Fate fate = request.fate();
        if (request.kind() == Kind.NVME_COMMAND || fate == Fate.LOST) return;
        if (frame.routing() == 0x22) {
            after(request.think(), () -> answerLogin(frame, fate));
            return;
        }
        boolean granted = fate == Fate.GRANTED || fate == Fate.GRANT_LOST;
        for (Task task : tasks) {
            if (granted && (request.kind() == Kind.TARGET_RESET || task.command.unit() == request.unit())) {
                task.state = State.ABORTED;
                ledger.reset.add(task.command.number());
            }
        }
        if (fate != Fate.GRANTED && fate != Fate.REFUSED) return;
        byte[] answer = bytes("00*10 01 00*9 00000008 0000000%d 00000000".formatted(granted ? 0 : 4));
        after(
                request.think(),
                () -> transmit(FrameBuilder.replyTo(frame).routing(0x07).build(answer)));
    }

    private void onCommand(FcFrame frame) {
        check(frame.responderExchange() == NO_ID, Promise.RIGHT_EXCHANGE, () -> "a command has an RX_ID");
        Task task = new Task(frame);
        check(
                tasks.stream().noneMatch(each -> each.serial == task.serial && each.state != State.ABORTED),
                Promise.RIGHT_EXCHANGE,
                () -> "a command came twice");
        tasks.add(task);
        think(task, (task.serial & 0xFF) == 1 ? task.command.think() : 0);
    }

    private void think(Task task, int millis) {
        task.state = State.THINKING;
        after(millis, () -> {
            if (task.state != State.THINKING) return;
            if (task.command.status() == Status.REFUSED || task.arrived == task.command.length()) sendStatus(task);
            else ask(task);
        });
    }

    private void ask(Task task) {
        task.state = State.AWAITING_DATA;
        task.burstStart = task.arrived;
        task.burstEnd = Math.min(task.command.length(), task.arrived + task.command.burst());
        ledger.spareFrames++;
        transmit(reply(task, 0x05, 0x890000)
                .build(ByteBuffer.allocate(12)
                        .putInt(task.burstStart)
                        .putInt(task.burstEnd - task.burstStart)
                        .array()));
    }

    private void sendStatus(Task task) {
        boolean refused = task.command.status() == Status.REFUSED;
        boolean confirmed = task.command.status() == Status.GOOD_WITH_CONFIRMATION && !script.linux();
        if (!refused) ledger.written.add(task.serial);
        task.state = confirmed ? State.AWAITING_CONFIRMATION : State.COMPLETE;
        transmit(reply(task, 0x07, confirmed ? 0x890000 : 0x990000)
                .build(ByteBuffer.allocate(24)
                        .putInt(8, refused ? 0x02 : confirmed ? 0x1000 : 0)
                        .array()));
    }

    private FrameBuilder reply(Task task, int routing, int control) {
        return FrameBuilder.replyTo(task.frame)
                .routing(routing)
                .control(control)
                .responderExchange(task.id)
                .firstCount(script.countsOn() ? task.nextCount++ : 0)
                .classControl(task.frame.classControl(), task.frame.has(FcHeader.PRIORITY));
    }

    private void onData(Task task, FcFrame frame) {
        ledger.spareFrames--;
        int offset = frame.parameter();
        byte[] payload = frame.payload();
        boolean right = true;
        for (int i = 0; i < payload.length; i++) right &= payload[i] == RecoveryLedger.dataAt(task.serial, offset + i);
        check(right, Promise.RIGHT_DATA, () -> "wrong bytes at offset " + offset);
        // Without acceleration too, what the host sent just before is still on its way.
        Duration givenUp = ledger.givenUp.getOrDefault(task.serial, ledger.now());
        check(
                ledger.now().minus(givenUp).toMillis() <= script.delay(),
                Promise.NO_LATE_DATA,
                () -> "the host gave try %x up at %d ms".formatted(task.serial, givenUp.toMillis()));
        if (task.state == State.ABORTED) return;
        int end = offset + payload.length;
        check(
                task.state == State.AWAITING_DATA && offset >= task.arrived && end <= task.burstEnd,
                Promise.RIGHT_DATA,
                () -> "data that was not asked for, at offset " + offset);
        // After a gap, the rest of the sequence is discarded.
        if (offset > task.arrived) return;
        checkHeader(task, frame, end);
        task.arrived = end;
        task.nextCount = frame.sequenceCount() + 1;
        if (end == task.burstEnd) think(task, task.command.think() % 50);
    }

    private void checkHeader(Task task, FcFrame frame, int end) {
        boolean first = frame.parameter() == task.burstStart;
        boolean priority = script.hasPriority(true);
        boolean right = frame.startsSequence() == first
                && frame.endsSequence() == (end == task.burstEnd)
                && frame.has(FcHeader.PASS_INITIATIVE) == frame.endsSequence()
                && frame.sequenceCount() == (first && !script.countsOn() ? 0 : task.nextCount)
                && frame.classControl() == (priority ? PRIORITY : 0)
                && frame.has(FcHeader.PRIORITY) == priority
                && Arrays.equals(frame.optionalHeaders(), script.hasDeviceHeader(true) ? DEVICE_HEADER : new byte[0])
                && frame.length() - FcFrame.MIN_LENGTH <= Collections.max(script.frameSizes());
        check(right, Promise.RIGHT_HEADER, () -> "in the data frame at offset " + frame.parameter());
    }

    private void onInquiry(FcFrame request) {
        check(request.payloadWord(4) == other, Promise.RIGHT_EXCHANGE, () -> "REC names another port");
        // Linux finds an exchange by its RX_ID alone, and forgets one that is complete.
        Task task = named(request, 8)
                .filter(found -> !script.linux()
                        || (found.id == (request.payloadWord(8) & 0xFFFF) && found.state != State.COMPLETE))
                .orElse(null);
        if (task == null) {
            transmit(FrameBuilder.replyTo(request).build(bytes(Frames.rejection("0317"))));
            return;
        }
        int state = task.state == State.THINKING ? 0xC0 : task.state == State.COMPLETE ? 0xA0 : 0x80;
        transmit(FrameBuilder.replyTo(request)
                .build(Els.payload(Els.ACC, 24)
                        .putInt(task.frame.originatorExchange() << 16 | task.id)
                        .putInt(other)
                        .putInt(own)
                        .putInt(script.linux() ? 0 : task.arrived)
                        .putInt(state << 24)
                        .array()));
    }

    private void onRetransmissionRequest(FcFrame request) {
        Task task = named(request, 4).orElse(null);
        transmit(FrameBuilder.replyTo(request).build(bytes(task == null ? Frames.rejection("0317") : Frames.ACCEPT)));
        if (task == null || task.state == State.THINKING) return;
        if (task.state == State.AWAITING_DATA) ask(task);
        else sendStatus(task);
    }

    private void onAbort(FcFrame abort) {
        int exchange = abort.originatorExchange();
        if (abort.responderExchange() != NO_ID) {
            byId(exchange, abort.responderExchange()).state = State.ABORTED;
        } else if (!script.linux()) {
            for (Task task : tasks) {
                if (task.frame.originatorExchange() == exchange) task.state = State.ABORTED;
            }
        }
        transmit(LinkControl.acceptAbort(abort));
    }

    /** The task that REC or SRR names. The parameter is its task retry identifier. */
    private Optional<Task> named(FcFrame request, int at) {
        int id = request.payloadWord(at) & 0xFFFF;
        check(
                id == NO_ID || byId(request.payloadWord(at) >>> 16, id).serial == request.parameter(),
                Promise.RIGHT_EXCHANGE,
                () -> "the RX_ID %x is that of an earlier command".formatted(id));
        return tasks.stream()
                .filter(task -> task.serial == request.parameter() && task.state != State.ABORTED)
                .findFirst();
    }

    private Task byId(int exchange, int id) {
        int index = id - FIRST_ID;
        check(
                index >= 0 && index < tasks.size() && tasks.get(index).frame.originatorExchange() == exchange,
                Promise.RIGHT_EXCHANGE,
                () -> "exchange %x has no RX_ID %x".formatted(exchange, id));
        return tasks.get(index);
    }
}
