package ifcp.testing;

import static ifcp.testing.Hex.bytes;

import ifcp.core.io.Network;
import ifcp.core.io.Wire;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The far end of a connection, played by a test with literal bytes. */
public final class RawPeer implements Wire.Listener {
    private final StringBuilder received = new StringBuilder();
    private final Wire wire;
    private String closeCause;

    public RawPeer(Wire wire) {
        this.wire = wire;
        wire.start(this);
    }

    public static RawPeer connect(VirtualTime time, Network network, String from, InetSocketAddress to) {
        List<RawPeer> connected = new ArrayList<>();
        network.connect(
                time.newLoop(),
                InetAddress.ofLiteral(from),
                to,
                Duration.ofSeconds(1),
                wire -> connected.add(new RawPeer(wire)),
                cause -> {
                    throw new AssertionError(cause);
                });
        time.settle();
        return connected.getFirst();
    }

    public void send(String text) {
        wire.write(Unpooled.wrappedBuffer(bytes(text)));
    }

    /** All that arrived since the last call, in hexadecimal. */
    public String take() {
        String taken = received.toString();
        received.setLength(0);
        return taken;
    }

    public Wire wire() {
        return wire;
    }

    /** Null while the connection is open. */
    public String closeCause() {
        return closeCause;
    }

    @Override
    public void onBytes(ByteBuf bytes) {
        received.append(ByteBufUtil.hexDump(bytes));
        bytes.release();
    }

    @Override
    public void onClosed(String cause) {
        closeCause = cause;
    }
}
