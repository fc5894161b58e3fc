package ifcp.core.io;

import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;

/** One TCP connection. It belongs to a loop: call it there, and it calls its listener there. */
public interface Wire {
    interface Listener {
        /** The listener owns the bytes. */
        void onBytes(ByteBuf bytes);

        /** Called once, whoever closed the connection, and never from within a call to the wire. */
        void onClosed(String cause);
    }

    /** Begins to read. */
    void start(Listener listener);

    /** Takes ownership of the bytes and sends them without delay. */
    default void write(ByteBuf bytes) {
        append(bytes);
        flush();
    }

    /** The same, but they may wait for {@link #flush}, so that one system call sends them all. */
    void append(ByteBuf bytes);

    void flush();

    /** Runs the task once, later, when the network has taken all that was written. It does not if the connection fails. */
    void whenSent(Runnable task);

    /** Bytes written that the network has not taken yet. The writer sets the limit. */
    long unsentBytes();

    /** Bytes written that the peer has not acknowledged, those in the kernel included. It may cost a system call. */
    default long unacknowledgedBytes() {
        return unsentBytes();
    }

    /** Whether some written bytes have not left this machine yet, so that a reset would still stop them. */
    default boolean hasUntransmittedBytes() {
        return unsentBytes() > 0;
    }

    /** Whether written bytes wait because the peer's receive window is closed, and not because the network is slow. */
    default boolean isPeerFull() {
        return false;
    }

    /** For how long the peer's TCP has sent nothing, not even an acknowledgement. Zero where the system does not tell. */
    default Duration silence() {
        return Duration.ZERO;
    }

    /** The kernel is to take no more while it has this much that it has not transmitted. */
    default void limitUntransmitted(int bytes) {}

    /** From now on the end of the process resets the connection, where the kernel would otherwise send on what it has. */
    default void resetOnExit() {}

    /** Stopping pushes back on the peer. Bytes that were already on their way may still be delivered. */
    void setReading(boolean reading);

    /** Hands the connection to another loop. The listener hears nothing until {@code arrived} has run there. */
    void moveTo(Loop loop, Runnable arrived);

    /** Closes after sending what was written; a peer that does not take it within seconds is reset. */
    void close();

    /** Aborts with a TCP reset. */
    void reset();

    Loop loop();

    InetSocketAddress remoteAddress();

    default PeerIdentity peer() {
        return new PeerIdentity.Unproven();
    }

    default void configure(TcpOptions options) {}

    /** Empty where the system does not tell. */
    default Optional<TcpStatistics> statistics() {
        return Optional.empty();
    }
}
