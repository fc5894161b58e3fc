package ifcp.server.simulation;

import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.FcpFields;
import ifcp.core.FrameBuilder;
import ifcp.core.LinkControl;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/**
 * A host with two ports, which writes ever newer versions of one block to a disk, one at a time. When it is told that a path's
 * login is over it goes on at once by the other. The disk is naive: it stores whatever data arrives.
 */
final class TwoPathHost {
    private static final int FIRST_EXCHANGE = 0xF800;
    private static final int EXCHANGES = 0x400;
    private static final int LENGTH = 512;
    private static final Duration BETWEEN_WRITES = Duration.ofMillis(300);
    private static final Duration PATIENCE = Duration.ofSeconds(7);

    private final List<SimulatedDevice> paths;
    private final SimulatedDevice disk;
    private final Loop loop;
    private final SplittableRandom random;
    private final BooleanSupplier clocksAgree;
    private final Alarm timer;
    private int path;
    private int attempts;
    private int version;
    private int stored;
    private int responder;
    private boolean writing;
    private boolean aborting;
    private int failovers;

    TwoPathHost(
            List<SimulatedDevice> paths,
            SimulatedDevice disk,
            Loop loop,
            SplittableRandom random,
            BooleanSupplier clocksAgree) {
        this.paths = paths;
        this.disk = disk;
        this.loop = loop;
        this.random = random;
        this.clocksAgree = clocksAgree;
        timer = new Alarm(loop);
        timer.set(BETWEEN_WRITES, this::write);
    }

    SimulatedDevice activePort() {
        return paths.get(path);
    }

    SimulatedDevice disk() {
        return disk;
    }

    int failovers() {
        return failovers;
    }

    void stop() {
        writing = false;
        timer.cancel();
    }

    private int exchange() {
        return FIRST_EXCHANGE + attempts % EXCHANGES;
    }

    private void write() {
        if (!paths.get(path).isLoggedInTo(disk.name)) path = 1 - path;
        if (!paths.get(path).isLoggedInTo(disk.name)) {
            timer.set(Duration.ofSeconds(1), this::write);
            return;
        }
        attempts++;
        version++;
        writing = true;
        aborting = false;
        responder = FcHeader.UNASSIGNED_EXCHANGE;
        SimulatedDevice port = paths.get(path);
        port.send(port.request(FcpFields.R_CTL_COMMAND, FcHeader.TYPE_FCP, disk.name, exchange())
                .build(ByteBuffer.allocate(32)
                        .put(11, (byte) 1)
                        .put(12, (byte) 0x2A)
                        .putShort(19, (short) Math.ceilDiv(LENGTH, 512))
                        .putInt(28, LENGTH)
                        .array()));
        timer.set(PATIENCE, this::abort);
    }

    private void abort() {
        aborting = true;
        SimulatedDevice port = paths.get(path);
        port.send(port.request(FcHeader.R_CTL_ABTS, FcHeader.TYPE_BASIC, disk.name, exchange())
                .control(FcHeader.END_SEQUENCE | FcHeader.PASS_INITIATIVE)
                .responderExchange(responder)
                .build(new byte[0]));
        timer.set(PATIENCE, this::abort);
    }

    /** @param told false if the port has lost the login, and so must wait out the window that remains */
    void onLoginOver(SimulatedDevice port, Wwn other, boolean told) {
        if (!writing || port != paths.get(path) || !other.equals(disk.name)) return;
        writing = false;
        path = 1 - path;
        if (told && paths.get(path).isLoggedInTo(disk.name)) failovers++;
        // Its frames may first have to wait for a pause to end.
        timer.set(told ? Duration.ZERO : FcTimeouts.EXCHANGE_LIFETIME, this::write);
    }

    /** Returns whether the frame was its own. */
    boolean takes(SimulatedDevice to, FcFrame frame) {
        int exchange = frame.originatorExchange();
        if (exchange < FIRST_EXCHANGE || exchange >= FIRST_EXCHANGE + EXCHANGES) return false;
        if (!frame.has(FcHeader.FROM_RESPONDER)) asDisk(frame);
        else if (writing && to == paths.get(path) && exchange == exchange()) asHost(to, frame);
        return true;
    }

    private void asHost(SimulatedDevice port, FcFrame frame) {
        if (frame.routing() == FcpFields.R_CTL_TRANSFER_READY && !aborting) {
            responder = frame.responderExchange();
            port.send(FcpFields.burst(frame, 0)
                    .build(ByteBuffer.allocate(LENGTH).putInt(version).array()));
        } else if (frame.routing() == (aborting ? FcHeader.R_CTL_BA_ACC : FcpFields.R_CTL_STATUS)) {
            writing = false;
            timer.set(BETWEEN_WRITES, this::write);
        }
    }

    private void asDisk(FcFrame frame) {
        if (frame.routing() == FcHeader.R_CTL_ABTS) {
            disk.send(LinkControl.acceptAbort(frame));
        } else if (frame.routing() == FcpFields.R_CTL_COMMAND) {
            FcFrame ready = FcpFields.transferReady(frame, frame.originatorExchange(), 1, LENGTH);
            loop.schedule(
                    Duration.ofMillis(random.nextInt(random.nextInt(4) == 0 ? 3000 : 20)), () -> disk.send(ready));
        } else {
            int arrived = frame.payloadWord(0);
            Violation.unless(
                    arrived >= stored || !clocksAgree.getAsBoolean(),
                    Violation.Kind.LATE_WRITE,
                    () -> "version " + arrived + " has landed on version " + stored);
            stored = arrived;
            disk.send(
                    FrameBuilder.replyTo(frame).routing(FcpFields.R_CTL_STATUS).build(new byte[24]));
        }
    }
}
