package ifcp.isns.server.cluster;

import ifcp.core.io.Loop;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Wire;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;

/** A connection of the leader's server. What the server writes leaves only when it is safe to say. */
final class HeldWire implements Wire {
    private final Wire wire;
    private final InetSocketAddress remoteAddress;
    private final PeerIdentity peer;
    private final Commits commits;
    private final Consumer<HeldWire> gone;
    private final Queue<ByteBuf> held = new ArrayDeque<>();
    private long heldBytes;
    private boolean discarded;

    /** The address and the identity are the client's, also if the connection comes from another member. */
    HeldWire(Wire wire, InetSocketAddress remoteAddress, PeerIdentity peer, Commits commits, Consumer<HeldWire> gone) {
        this.wire = wire;
        this.remoteAddress = remoteAddress;
        this.peer = peer;
        this.commits = commits;
        this.gone = gone;
    }

    @Override
    public void start(Listener listener) {
        wire.start(new Listener() {
            @Override
            public void onBytes(ByteBuf bytes) {
                listener.onBytes(bytes);
            }

            @Override
            public void onClosed(String cause) {
                discard();
                listener.onClosed(cause);
            }
        });
    }

    @Override
    public void append(ByteBuf bytes) {
        if (discarded) {
            bytes.release();
            return;
        }
        held.add(bytes);
        heldBytes += bytes.readableBytes();
        commits.whenSafe(this::sendNext);
    }

    private void sendNext() {
        ByteBuf bytes = held.poll();
        if (bytes == null) return;
        heldBytes -= bytes.readableBytes();
        wire.write(bytes);
    }

    /** Each buffer is flushed when it leaves. */
    @Override
    public void flush() {}

    @Override
    public void whenSent(Runnable task) {
        commits.whenSafe(() -> wire.whenSent(task));
    }

    @Override
    public long unsentBytes() {
        return heldBytes + wire.unsentBytes();
    }

    @Override
    public void setReading(boolean reading) {
        wire.setReading(reading);
    }

    @Override
    public void moveTo(Loop loop, Runnable arrived) {
        throw new UnsupportedOperationException("the server has one loop");
    }

    @Override
    public void close() {
        commits.whenSafe(() -> {
            discard();
            wire.close();
        });
    }

    @Override
    public void reset() {
        discard();
        wire.reset();
    }

    private void discard() {
        discarded = true;
        while (!held.isEmpty()) held.remove().release();
        heldBytes = 0;
        gone.accept(this);
    }

    @Override
    public Loop loop() {
        return wire.loop();
    }

    @Override
    public InetSocketAddress remoteAddress() {
        return remoteAddress;
    }

    @Override
    public PeerIdentity peer() {
        return peer;
    }
}
