package ifcp.server.simulation;

import static ifcp.testing.Hex.bytes;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FrameBuilder;
import ifcp.core.FrameSink;
import ifcp.core.RejectReason;
import ifcp.core.io.Loop;
import ifcp.server.simulation.RecoveryScript.Fate;
import ifcp.server.simulation.RecoveryScript.Habit;
import ifcp.server.simulation.RecoveryScript.Place;
import ifcp.testing.fabric.Frames;
import java.nio.ByteBuffer;
import java.time.Duration;

/** What the host and the target of a {@link RecoverySimulation} share: a link that loses frames, and logins. */
abstract class RecoveryPort {
    static final int NO_ID = 0xFFFF;

    /** The OX_ID of the script's first request. Those below it belong to the lanes. */
    static final int REQUESTS = 0x7000;

    /** The OX_ID of a login that is not in the script, and that is granted. */
    static final int OWN_LOGIN = 0x7100;

    static final int PRIORITY = 0x2A;
    static final byte[] DEVICE_HEADER = bytes("d0d1d2d3 d4d5d6d7 d8d9dadb dcdddedf");

    final RecoveryScript script;
    final RecoveryLedger ledger;
    final Loop loop;
    final int own;
    final int other;
    private final String name;
    private final Place out;
    private final FrameSink link;

    RecoveryPort(RecoveryScript script, RecoveryLedger ledger, RecoverySites.Socket socket, Place out, Place in) {
        this.script = script;
        this.ledger = ledger;
        this.out = out;
        loop = socket.loop;
        own = socket.id;
        other = socket.peer;
        name = socket.name;
        link = socket.link;
        socket.receiver = frame -> {
            try {
                if (frame.source() == other && !ledger.loses(in, frame)) receive(frame.copy());
            } catch (RecoveryLedger.Broken broken) {
                ledger.broken.add(broken);
            }
        };
    }

    abstract void receive(FcFrame frame);

    final void transmit(FcFrame frame) {
        if (!ledger.loses(out, frame)) link.send(frame);
    }

    final void after(int millis, Runnable task) {
        loop.schedule(Duration.ofMillis(millis), task);
    }

    final byte[] portLogin(String command) {
        byte[] payload = bytes(Frames.login(command, name));
        if (script.habit() == Habit.PROMISES_TO_COUNT_ON) payload[9] |= 0x02;
        return payload;
    }

    final byte[] processLogin(int command, int type) {
        return ByteBuffer.allocate(20)
                .putInt(command << 24 | 0x100014)
                .putInt(type << 24 | (command == Els.ACC ? 0x2100 : 0x2000))
                .putInt(16, script.linux() ? 0x32 : 0x3B2)
                .array();
    }

    /** Grants or refuses PLOGI or PRLI. */
    final void answerLogin(FcFrame request, Fate fate) {
        if (fate == Fate.REFUSED) transmit(Els.reject(request, RejectReason.BUSY));
        if (fate != Fate.GRANTED) return;
        transmit(FrameBuilder.replyTo(request)
                .build(
                        request.command() == Els.PLOGI
                                ? portLogin("02")
                                : processLogin(Els.ACC, request.payloadByte(4))));
    }
}
