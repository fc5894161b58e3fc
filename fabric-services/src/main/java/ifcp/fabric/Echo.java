package ifcp.fabric;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.FrameSink;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Times an ELS ECHO that the gateway sends to a port, and keeps the answer from the devices. It belongs to one loop. */
public final class Echo {
    /** The only OX_ID that cannot collide with an exchange of the device on whose behalf the ECHO is sent. */
    private static final int EXCHANGE = FcHeader.UNASSIGNED_EXCHANGE;

    private static final int MARK = 0x69_46_43_50;
    private static final int LENGTH = 12;

    public sealed interface Outcome {
        /** A port that rejects ECHO has answered too. */
        record Answered(Duration roundTrip, boolean accepted) implements Outcome {}

        record Failed(String cause) implements Outcome {}
    }

    private final Loop loop;
    private final Alarm timeout;
    private @Nullable Consumer<Outcome> waiting;
    private int count;
    private long sentAt;

    public Echo(Loop loop) {
        this.loop = loop;
        timeout = new Alarm(loop);
    }

    public void send(int to, int from, FrameSink link, Consumer<Outcome> done) {
        if (waiting != null) {
            done.accept(new Outcome.Failed("another ping is under way"));
            return;
        }
        waiting = done;
        count++;
        sentAt = loop.nanoTime();
        timeout.set(FcTimeouts.E_D_TOV, () -> fail("no answer within " + FcTimeouts.E_D_TOV.toSeconds() + " s"));
        link.send(Els.request(
                to,
                from,
                EXCHANGE,
                Els.payload(Els.ECHO, LENGTH).putInt(MARK).putInt(count).array()));
    }

    /** Whether the frame answers one of our requests, in time or late. */
    public boolean takes(FcFrame frame) {
        if (frame.routing() != FcHeader.R_CTL_ELS_REPLY || frame.originatorExchange() != EXCHANGE) return false;
        ByteBuffer payload = ByteBuffer.wrap(frame.payload());
        boolean accepted = frame.command() == Els.ACC && payload.remaining() >= LENGTH && payload.getInt(4) == MARK;
        boolean awaited = waiting != null && (accepted ? payload.getInt(8) == count : frame.command() == Els.LS_RJT);
        if (awaited) finish(new Outcome.Answered(Duration.ofNanos(loop.nanoTime() - sentAt), accepted));
        // A reject does not repeat our payload. So take any reject on this OX_ID as ours while our exchange could still
        // be open.
        boolean lateReject = frame.command() == Els.LS_RJT
                && count > 0
                && loop.nanoTime() - sentAt < FcTimeouts.EXCHANGE_LIFETIME.toNanos();
        return accepted || lateReject;
    }

    public void fail(String cause) {
        finish(new Outcome.Failed(cause));
    }

    private void finish(Outcome outcome) {
        Consumer<Outcome> done = waiting;
        waiting = null;
        timeout.cancel();
        if (done != null) done.accept(outcome);
    }
}
