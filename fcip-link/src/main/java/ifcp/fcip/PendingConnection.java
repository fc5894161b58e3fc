package ifcp.fcip;

import ifcp.core.encap.ByteQueue;
import ifcp.core.io.Alarm;
import ifcp.core.io.Wire;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A TCP connection before it belongs to a link: it reads at most a Special Frame, and keeps what follows for its engine. */
final class PendingConnection implements Wire.Listener {
    /** The least that RFC 3821 allows. */
    private static final Duration SPECIAL_FRAME_TIMEOUT = Duration.ofSeconds(90);

    private final Wire wire;
    private final ByteQueue stream = new ByteQueue();
    private final Alarm timeout;
    private final Consumer<String> failed;
    private @Nullable Consumer<SpecialFrame> awaiting;
    private Wire.@Nullable Listener engine;
    private boolean over;

    /** The consumer is told if the connection ends by itself before it is handed over. */
    PendingConnection(Wire wire, Consumer<String> failed) {
        this.wire = wire;
        this.failed = failed;
        timeout = new Alarm(wire.loop());
        wire.start(this);
        wire.setReading(false);
    }

    Wire wire() {
        return wire;
    }

    void awaitSpecialFrame(Consumer<SpecialFrame> then) {
        awaiting = then;
        timeout.set(
                SPECIAL_FRAME_TIMEOUT,
                () -> fail("no Special Frame came within " + SPECIAL_FRAME_TIMEOUT.toSeconds() + " s"));
        wire.setReading(true);
    }

    /** Returns the stream, which the listener then owns. */
    ByteQueue handTo(Wire.Listener next) {
        engine = next;
        return stream;
    }

    /** What was written still leaves. */
    void close() {
        over = true;
        timeout.cancel();
        stream.close();
        wire.close();
    }

    @Override
    public void onBytes(ByteBuf bytes) {
        if (engine != null) {
            engine.onBytes(bytes);
        } else if (over) {
            bytes.release();
        } else {
            stream.add(bytes);
            if (awaiting != null) readSpecialFrame(awaiting);
        }
    }

    private void readSpecialFrame(Consumer<SpecialFrame> then) {
        ByteBuf start = stream.peek(FcipHeader.FIXED_LENGTH);
        if (start == null) return;
        if (!SpecialFrame.begins(start)) {
            fail(
                    FcipHeader.begins(start, start.readerIndex(), 0)
                            ? "the peer sends frames without a Special Frame. If it is an older switch, set specialFrame: false"
                            : "the peer does not speak FCIP");
            return;
        }
        ByteBuf whole = stream.peek(SpecialFrame.LENGTH);
        if (whole == null) return;
        awaiting = null;
        timeout.cancel();
        wire.setReading(false);
        SpecialFrame.read(whole).ifPresentOrElse(then, () -> fail("its Special Frame is malformed"));
    }

    @Override
    public void onClosed(String cause) {
        if (engine != null) engine.onClosed(cause);
        else fail(awaiting == null ? cause : cause + ", with no Special Frame");
    }

    private void fail(String cause) {
        if (over) return;
        close();
        failed.accept(cause);
    }
}
