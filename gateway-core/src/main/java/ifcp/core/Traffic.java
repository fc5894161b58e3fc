package ifcp.core;

import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** Counts the frames of a port or session, and shows them to a capture. The owning loop writes; any thread reads. */
public final class Traffic {
    private static final int SENT = 0;
    private static final int RECEIVED = 2;

    /** Sees each frame as it was on the wire. It is called on the loop, and must not keep the buffer. */
    @FunctionalInterface
    public interface Tap {
        void onFrame(boolean sent, ByteBuf buffer, int start, int length);
    }

    public record Totals(long framesSent, long bytesSent, long framesReceived, long bytesReceived) {
        public static final Totals NONE = new Totals(0, 0, 0, 0);

        public Totals plus(Totals other) {
            return new Totals(
                    framesSent + other.framesSent,
                    bytesSent + other.bytesSent,
                    framesReceived + other.framesReceived,
                    bytesReceived + other.bytesReceived);
        }
    }

    private final Tally tally = new Tally(4);
    private final @Nullable Traffic whole;
    private volatile @Nullable Tap tap;

    public Traffic() {
        this(null);
    }

    private Traffic(@Nullable Traffic whole) {
        this.whole = whole;
    }

    /** New counters for a session on the same loop. Whatever they count is also added to this object. */
    public Traffic newPart() {
        return new Traffic(this);
    }

    public void onSent(ByteBuf buffer, int start, int length) {
        note(SENT, buffer, start, length);
    }

    public void onReceived(ByteBuf buffer, int start, int length) {
        note(RECEIVED, buffer, start, length);
    }

    public void onSent(FcFrame frame) {
        note(SENT, frame.buffer(), frame.start(), frame.length());
    }

    public void onReceived(FcFrame frame) {
        note(RECEIVED, frame.buffer(), frame.start(), frame.length());
    }

    /** Null removes the tap. */
    public void setTap(@Nullable Tap tap) {
        this.tap = tap;
    }

    public Totals totals() {
        return new Totals(tally.get(SENT), tally.get(SENT + 1), tally.get(RECEIVED), tally.get(RECEIVED + 1));
    }

    private void note(int direction, ByteBuf buffer, int start, int length) {
        count(direction, length);
        if (whole != null) whole.count(direction, length);
        Tap watcher = tap;
        if (watcher != null) watcher.onFrame(direction == SENT, buffer, start, length);
    }

    private void count(int direction, int length) {
        tally.add(direction, 1);
        tally.add(direction + 1, length);
    }
}
