package ifcp.isns.server.cluster.link;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.Text;
import ifcp.core.io.Alarm;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Wire;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A connection between two members. It carries one call at a time, so a large answer never delays a heartbeat. */
final class MemberConnection implements Wire.Listener {
    static final int SUCCESS = 0;
    static final int MAX_PAYLOAD = 64 << 20;
    static final String OTHER_MODE =
            ". It took the connection but never answered, so it may have another security mode";

    private static final int MAGIC = 0x69534E43;
    private static final int VERSION = 1;
    private static final int HEADER = 10;

    /** Not a record, since its payload is not compared. */
    static final class Frame {
        final int code;
        final byte[] payload;

        private Frame(int code, byte[] payload) {
            this.code = code;
            this.payload = payload;
        }

        /** What a reply other than {@link #SUCCESS} means. */
        CallFailure asFailure() {
            return Stream.of(CallFailure.Kind.values())
                    .filter(kind -> kind.code == code)
                    .findFirst()
                    .orElse(CallFailure.Kind.UNDECIDED)
                    .because(Text.printable(new String(payload, UTF_8)));
        }
    }

    private final Wire wire;
    private final Alarm deadline;
    private final ByteBuffer header = ByteBuffer.allocate(HEADER);
    private ByteArrayOutputStream payload = new ByteArrayOutputStream();
    private @Nullable Consumer<Frame> receiver;
    private Consumer<String> lost = _ -> {};
    private boolean open = true;
    private boolean heard;

    MemberConnection(Wire wire) {
        this.wire = wire;
        deadline = new Alarm(wire.loop());
        wire.start(this);
    }

    Wire wire() {
        return wire;
    }

    boolean isOpen() {
        return open;
    }

    /** Calls one of the two consumers once. A frame that nobody expects ends the connection. */
    void expect(Duration patience, Consumer<Frame> received, Consumer<String> failed) {
        receiver = received;
        lost = failed;
        deadline.set(patience, () -> abort("no answer in time"));
    }

    void send(int code, byte[] content) {
        ByteBuffer head = ByteBuffer.allocate(HEADER)
                .putInt(MAGIC)
                .put((byte) VERSION)
                .put((byte) code)
                .putInt(content.length);
        wire.write(Unpooled.wrappedBuffer(head.array(), content));
    }

    void send(CallFailure failure) {
        send(failure.kind().code, Objects.toString(failure.getMessage()).getBytes(UTF_8));
    }

    void abort(String cause) {
        wire.reset();
        end(cause);
    }

    @Override
    public void onBytes(ByteBuf bytes) {
        try {
            if (open) read(bytes);
        } finally {
            bytes.release();
        }
    }

    private void read(ByteBuf bytes) {
        heard = true;
        while (header.hasRemaining() && bytes.isReadable()) header.put(bytes.readByte());
        if (header.hasRemaining()) return;

        String fault = faultIn(bytes);
        if (fault != null) {
            abort(fault);
            return;
        }
        payload.writeBytes(ByteBufUtil.getBytes(bytes));
        if (payload.size() < header.getInt(6)) return;

        Frame frame = new Frame(header.get(5) & 0xFF, payload.toByteArray());
        Consumer<Frame> waiting = Objects.requireNonNull(receiver);
        header.clear();
        payload = new ByteArrayOutputStream();
        receiver = null;
        lost = _ -> {};
        deadline.cancel();
        waiting.accept(frame);
    }

    private @Nullable String faultIn(ByteBuf rest) {
        if (header.getInt(0) != MAGIC)
            return "it does not speak the cluster's protocol. Its security mode may be another, or the address may not be one of --cluster";
        if (header.get(4) != VERSION)
            return "it speaks version %d of the cluster's protocol, and this member version %d"
                    .formatted(header.get(4) & 0xFF, VERSION);
        int length = header.getInt(6);
        if (length < 0 || length > MAX_PAYLOAD) return "it sent a message of more than 64 MiB";
        return receiver == null || payload.size() + rest.readableBytes() > length ? "it spoke out of turn" : null;
    }

    @Override
    public void onClosed(String cause) {
        // A member under TLS hangs up on one that speaks in clear.
        boolean suspect = !heard && wire.peer() instanceof PeerIdentity.Unproven;
        end(suspect ? cause + OTHER_MODE : cause);
    }

    private void end(String cause) {
        if (!open) return;
        open = false;
        deadline.cancel();
        lost.accept(cause);
    }
}
