package ifcp.server.simulation;

import static ifcp.server.simulation.RecoveryLedger.check;
import static ifcp.testing.Hex.bytes;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FrameBuilder;
import ifcp.core.io.Alarm;
import ifcp.server.simulation.RecoveryLedger.Promise;
import ifcp.server.simulation.RecoveryLedger.Result;
import ifcp.server.simulation.RecoveryScript.Command;
import ifcp.server.simulation.RecoveryScript.Fate;
import ifcp.server.simulation.RecoveryScript.Kind;
import ifcp.server.simulation.RecoveryScript.Place;
import ifcp.server.simulation.RecoveryScript.Request;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The initiator of a {@link RecoverySimulation}. It polls a silent command by REC, and recovers as FCP-4 or Linux does. */
final class RecoveryHost extends RecoveryPort {
    private static final Duration REC_TOV = Duration.ofSeconds(3);
    private static final int MOST_INQUIRIES = 16;
    private static final int MOST_TRIES = 10;

    /** One exchange for a command. */
    private final class Try {
        private final int lane;
        private final int index;
        private final Command command;
        private final int number;
        private final int exchange;
        private final int serial;
        private final Alarm timer = new Alarm(loop);
        private int responder = NO_ID;
        private int nextCount = 1;
        private int bursts;
        private int inquiries;

        /** The REC whose answer counts, or zero. */
        private int inquiry;

        Try(int lane, int index, int number, int exchange) {
            this.lane = lane;
            this.index = index;
            this.number = number;
            this.exchange = exchange;
            command = script.lanes().get(lane).get(index);
            serial = command.number() << 8 | number;
        }
    }

    private final Map<Integer, Try> open = new TreeMap<>();

    /** By the OX_ID of a request: what it ends if it is granted. */
    private final Map<Integer, List<Try>> covered = new HashMap<>();

    private int lastService;

    RecoveryHost(RecoveryScript script, RecoveryLedger ledger, RecoverySites.Socket socket) {
        super(script, ledger, socket, Place.FROM_HOST, Place.TO_HOST);
    }

    /** The command that follows makes the far gateway grant a window. */
    void logIn() {
        transmit(Els.request(other, own, OWN_LOGIN, portLogin("03")));
        after(700, () -> {
            transmit(Els.request(other, own, OWN_LOGIN, processLogin(Els.PRLI, 0x08)));
            transmit(FrameBuilder.request(0x06, 0x08, other, own, OWN_LOGIN + 1).build(new byte[32]));
        });
    }

    void begin() {
        for (int lane = 0; lane < script.lanes().size(); lane++) next(lane, 0, (lane + 1) << 8);
        for (int i = 0; i < script.requests().size(); i++) {
            int exchange = REQUESTS + i;
            Request request = script.requests().get(i);
            if (request.kind() != Kind.TARGETS_PRLI) after(request.at(), () -> request(request, exchange));
        }
    }

    private void next(int lane, int index, int exchange) {
        if (index == script.lanes().get(lane).size()) return;
        Try first = new Try(lane, index, 1, exchange);
        after(first.command.pause(), () -> issue(first));
    }

    private void issue(Try attempt) {
        open.put(attempt.exchange, attempt);
        Command command = attempt.command;
        ByteBuffer unit = ByteBuffer.allocate(32).put(1, (byte) command.unit()).putInt(14, attempt.serial);
        if (command.length() > 0)
            unit.putShort(11, (short) 0x012A).put(20, (byte) 1).putInt(28, command.length());
        // The parameter is the task retry identifier.
        transmit(dressed(FrameBuilder.request(0x06, 0x08, other, own, attempt.exchange), false)
                .parameter(attempt.serial)
                .build(unit.array()));
        await(attempt);
        if (command.abortAfter() > 0) after(command.abortAfter(), () -> abort(attempt));
    }

    private FrameBuilder dressed(FrameBuilder frame, boolean isData) {
        if (script.hasPriority(isData)) frame.classControl(PRIORITY, true);
        return script.hasDeviceHeader(isData) ? frame.firstHeaders(1, DEVICE_HEADER) : frame;
    }

    private void request(Request request, int exchange) {
        covered.put(
                exchange,
                open.values().stream()
                        .filter(attempt -> switch (request.kind()) {
                            case UNIT_RESET -> attempt.command.unit() == request.unit();
                            case NVME_PRLI, NVME_COMMAND -> false;
                            default -> true;
                        })
                        .toList());
        FrameBuilder command = FrameBuilder.request(0x06, 0x08, other, own, exchange);
        transmit(
                switch (request.kind()) {
                    case UNIT_RESET -> command.build(bytes("00 0%d 00*8 10 00*21".formatted(request.unit())));
                    case TARGET_RESET -> command.build(bytes("00*10 20 00*21"));
                    case NVME_COMMAND ->
                        command.build(bytes("fd280018 00000002 9c41e7035bd20001 00000001 00001000 02 00*71"));
                    case PLOGI -> Els.request(other, own, exchange, portLogin("03"));
                    case NVME_PRLI -> Els.request(other, own, exchange, processLogin(Els.PRLI, 0x28));
                    default -> Els.request(other, own, exchange, processLogin(Els.PRLI, 0x08));
                });
    }

    @Override
    void receive(FcFrame frame) {
        int exchange = frame.originatorExchange();
        if (exchange >= OWN_LOGIN) return;
        if (exchange >= REQUESTS) {
            onRequestOrAnswer(frame, script.requests().get(exchange - REQUESTS));
        } else if (frame.routing() == 0x23) {
            open.values().stream()
                    .filter(attempt -> attempt.inquiry == exchange)
                    .findFirst()
                    .ifPresent(attempt -> onInquiryAnswered(attempt, frame));
        } else if (open.containsKey(exchange)) {
            onFrame(open.get(exchange), frame);
        }
    }

    private void onRequestOrAnswer(FcFrame frame, Request request) {
        if (request.kind() != Kind.TARGETS_PRLI) {
            if (request.fate() == Fate.GRANTED)
                covered.get(frame.originatorExchange()).forEach(this::end);
            return;
        }
        if (request.fate() == Fate.GRANTED || request.fate() == Fate.GRANT_LOST)
            List.copyOf(open.values()).forEach(this::end);
        answerLogin(frame, request.fate());
    }

    private void onFrame(Try attempt, FcFrame frame) {
        learn(attempt, frame.responderExchange());
        if (frame.routing() == 0x05) {
            check(
                    frame.classControl() == (script.hasPriority(false) ? PRIORITY : 0),
                    Promise.RIGHT_HEADER,
                    () -> "XFER_RDY has another CS_CTL than the target's");
            sendBurst(attempt, frame);
            // Linux acts on the answer to a REC even if an XFER_RDY has crossed it.
            if (!script.linux()) attempt.inquiry = 0;
            await(attempt);
        } else if (frame.routing() == 0x07) {
            onStatus(attempt, frame);
        }
    }

    private void learn(Try attempt, int responder) {
        if (attempt.responder == NO_ID) attempt.responder = responder;
        check(responder == attempt.responder || responder == NO_ID, Promise.RIGHT_EXCHANGE, () -> "the RX_ID changed");
    }

    private void sendBurst(Try attempt, FcFrame ready) {
        int offset = ready.payloadWord(0);
        int end = offset + ready.payloadWord(4);
        int count = script.countsOn() ? ready.sequenceCount() + 1 : 0;
        int headers = script.hasDeviceHeader(true) ? DEVICE_HEADER.length : 0;
        attempt.bursts++;
        for (int index = 0, at = offset; at < end; index++) {
            int size = script.frameSizes().get(index % script.frameSizes().size()) - headers;
            byte[] payload = new byte[Math.min(size, end - at)];
            for (int i = 0; i < payload.length; i++) payload[i] = RecoveryLedger.dataAt(attempt.serial, at + i);
            boolean last = at + payload.length == end;
            FcFrame frame = dressed(FrameBuilder.replyTo(ready).routing(0x01).control(last ? 0x090008 : 0x000008), true)
                    .sequenceId(attempt.bursts)
                    .firstCount(count + index)
                    .parameter(at)
                    .build(payload);
            ledger.spareFrames++;
            transmit(frame.wrap(
                    Unpooled.wrappedBuffer(frame.toBytes()),
                    0,
                    frame.length(),
                    index == 0 ? 0x2E : 0x36,
                    last ? 0x42 : 0x41));
            at += payload.length;
            attempt.nextCount = count + index + 1;
        }
    }

    private void onStatus(Try attempt, FcFrame status) {
        boolean good = status.payloadByte(11) == 0;
        check(
                !good || ledger.written.contains(attempt.serial),
                Promise.TRUE_STATUS,
                () -> "good status for try %x, which was not carried out".formatted(attempt.serial));
        check(
                attempt.inquiries > 0
                        || ledger.hasLostAFrame()
                        || status.sequenceCount() == (script.countsOn() ? attempt.nextCount : 0),
                Promise.RIGHT_HEADER,
                () -> "the status has SEQ_CNT " + status.sequenceCount());
        if ((status.payloadByte(10) & 0x10) != 0)
            transmit(
                    FrameBuilder.replyTo(status).routing(0x03).control(0x190000).build(new byte[0]));
        // After recovery, a repeated frame may still be on its way.
        finish(attempt, good ? Result.GOOD : Result.REFUSED, attempt.exchange + (attempt.inquiries > 0 ? 1 : 0));
    }

    private void await(Try attempt) {
        attempt.timer.set(REC_TOV, () -> {
            if (++attempt.inquiries > MOST_INQUIRIES) {
                finish(attempt, Result.FAILED, attempt.exchange + 1);
                return;
            }
            attempt.inquiry = serviceExchange(attempt);
            transmit(FrameBuilder.request(0x22, 0x01, other, own, attempt.inquiry)
                    .parameter(attempt.serial)
                    .build(Els.payload(Els.REC, 12)
                            .putInt(own)
                            .putInt(attempt.exchange << 16 | attempt.responder)
                            .array()));
            await(attempt);
        });
    }

    private int serviceExchange(Try attempt) {
        return (attempt.lane + 1) << 8 | 0x80 | (++lastService & 0x7F);
    }

    private void onInquiryAnswered(Try attempt, FcFrame answer) {
        attempt.inquiry = 0;
        if (answer.command() == Els.LS_RJT) {
            // By FCP-4 only a command that has drawn no frame may be sent again.
            if (script.linux() || attempt.responder == NO_ID) tryAgain(attempt);
            else finish(attempt, Result.FAILED, attempt.exchange + 1);
            return;
        }
        learn(attempt, answer.payloadWord(4) & 0xFFFF);
        int state = answer.payloadWord(20);
        if ((state & 1 << 30) != 0) return;
        if (script.linux()) {
            tryAgain(attempt);
            return;
        }
        int arrived = answer.payloadWord(16);
        boolean wantsStatus = (state & 1 << 29) != 0 || arrived == attempt.command.length();
        transmit(FrameBuilder.request(0x32, 0x08, other, own, serviceExchange(attempt))
                .parameter(attempt.serial)
                .build(Els.payload(0x14, 16)
                        .putInt(attempt.exchange << 16 | attempt.responder)
                        .putInt(arrived)
                        .put((byte) (wantsStatus ? 0x07 : 0x05))
                        .array()));
    }

    private void tryAgain(Try attempt) {
        if (attempt.number == MOST_TRIES) {
            finish(attempt, Result.FAILED, attempt.exchange + 1);
            return;
        }
        close(attempt);
        issue(new Try(attempt.lane, attempt.index, attempt.number + 1, attempt.exchange + 1));
    }

    private void abort(Try attempt) {
        if (!open.containsValue(attempt)) return;
        transmit(FrameBuilder.request(0x81, 0x00, other, own, attempt.exchange)
                .control(0x090000)
                .responderExchange(attempt.responder)
                .build(new byte[0]));
        end(attempt);
    }

    private void end(Try attempt) {
        if (open.containsValue(attempt)) finish(attempt, Result.ENDED, attempt.exchange + 1);
    }

    private void finish(Try attempt, Result result, int nextExchange) {
        close(attempt);
        ledger.results.put(attempt.command.number(), result);
        next(attempt.lane, attempt.index + 1, nextExchange);
    }

    private void close(Try attempt) {
        attempt.timer.cancel();
        open.remove(attempt.exchange);
        ledger.givenUp.put(attempt.serial, ledger.now());
    }
}
