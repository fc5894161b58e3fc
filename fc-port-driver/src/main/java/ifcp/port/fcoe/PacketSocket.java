package ifcp.port.fcoe;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static java.util.Objects.requireNonNull;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.RoomWaiters;
import ifcp.core.io.Alarm;
import ifcp.core.io.BatchEnd;
import ifcp.core.io.NettyLoop;
import ifcp.core.linux.InterfaceState;
import ifcp.core.linux.Libc;
import io.netty.buffer.ByteBuf;
import io.netty.channel.epoll.Epoll;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A Linux packet socket on one interface, polled by the same epoll loop as the port's sessions. */
final class PacketSocket implements Ethernet {
    static final int SOL_PACKET = 263;

    private static final Logger LOG = LoggerFactory.getLogger(PacketSocket.class);
    private static final int AF_PACKET = 17;
    private static final int RAW_NONBLOCKING_CLOSE_ON_EXEC = 3 | 0x800 | 0x80000;
    private static final short ALL_PROTOCOLS = 3;
    private static final int SOL_SOCKET = 1;
    private static final int SO_ERROR = 4;
    private static final int SO_SNDBUF = 7;
    private static final int SO_ATTACH_FILTER = 26;
    private static final int PACKET_ADD_MEMBERSHIP = 1;
    private static final int PACKET_STATISTICS = 6;
    private static final int PACKET_IGNORE_OUTGOING = 23;

    private static final int BATCH = 128;
    private static final int QUEUED_FRAMES = 2048;
    private static final Duration BUSY_RETRY = Duration.ofNanos(200_000);

    private final String name;
    private final NettyLoop loop;
    private final Libc libc;
    private final int fd;

    /** A socket of its own, so that each sent frame that the kernel frees need not ask epoll whom to wake. */
    private final int sendingFd;

    private final Discards discards;
    private final ReceiveRing ring;
    private final TransmitQueue queue;
    private final TransmitQueue ahead;
    private final BatchEnd batchEnd = new BatchEnd(this::flush);
    private final RoomWaiters waiters = new RoomWaiters();
    private final BooleanSupplier hasRoom = this::hasRoom;
    private final ThreadPolicy thread;
    private final LoadMeter sendingLoad;
    private final Alarm retry;
    private final Alarm watch;
    private InterfaceState state;
    private volatile Optional<String> problem = Optional.empty();
    private int committed;

    private @Nullable RingReader reader;
    private boolean closed;

    private PacketSocket(
            String name, NettyLoop loop, OptionalInt pinnedLoop, Libc libc, int fd, int sendingFd, Discards discards)
            throws IOException {
        this.name = name;
        this.loop = loop;
        this.libc = libc;
        this.fd = fd;
        this.sendingFd = sendingFd;
        this.discards = discards;
        state = InterfaceState.read(libc, fd, name)
                .orElseThrow(() -> new IOException("there is no interface named " + name + ". `ip link` lists them"));
        Optional<String> unfitness = unfitness();
        if (unfitness.isPresent()) throw new IOException(unfitness.get());
        thread = new ThreadPolicy(libc, pinnedLoop);
        sendingLoad = new LoadMeter(loop, thread::setBusy);
        retry = new Alarm(loop);
        watch = new Alarm(loop);
        queue = new TransmitQueue(libc, sendingFd, QUEUED_FRAMES, discards);
        // Pause frames leave by the other socket, whose buffer is never full. They are no FC frames to count.
        ahead = new TransmitQueue(libc, fd, 1, new Discards());
        ring = new ReceiveRing(libc, fd, discards, loop.nanoTime());
    }

    static PacketSocket open(String name, NettyLoop loop, OptionalInt pinnedLoop, Discards discards)
            throws IOException {
        if (!Epoll.isAvailable()) throw new IOException("an FCoE port needs 64-bit Linux");
        Libc libc = new Libc();
        int fd = libc.socket(AF_PACKET, RAW_NONBLOCKING_CLOSE_ON_EXEC, 0);
        if (fd < 0 && libc.errno() == Libc.EPERM) {
            throw new IOException("opening " + name + " needs the capability CAP_NET_RAW. Run the gateway as root,"
                    + " or give its service AmbientCapabilities=CAP_NET_RAW");
        }
        libc.check("packet socket", fd);
        int sendingFd = libc.socket(AF_PACKET, RAW_NONBLOCKING_CLOSE_ON_EXEC, 0);
        try {
            libc.check("packet socket", sendingFd);
            PacketSocket socket = new PacketSocket(name, loop, pinnedLoop, libc, fd, sendingFd, discards);
            socket.configure();
            socket.bind();
            return socket;
        } catch (IOException failure) {
            libc.close(fd);
            libc.close(sendingFd);
            throw failure;
        }
    }

    /** What keeps the interface from carrying FCoE, with the remedy. */
    private Optional<String> unfitness() {
        if (!state.isEthernet())
            return Optional.of(name + " is not an Ethernet interface. Name the one that the devices are cabled to");
        if (state.mtu() >= FULL_PAYLOAD) return Optional.empty();
        return Optional.of("%s has an MTU of %d, and full FC frames need %d. Run: ip link set %s mtu 2500"
                .formatted(name, state.mtu(), FULL_PAYLOAD, name));
    }

    /** One socket takes both FIP and FCoE, so that a logout cannot overtake the frames before it. */
    private void configure() throws IOException {
        int[][] program = {
            {0x28, 0, 0, 12}, // load the EtherType
            {0x15, 1, 0, TYPE_FCOE}, // equal: accept
            {0x15, 0, 1, TYPE_FIP}, // not equal: ignore
            {0x06, 0, 0, 0xFFFF},
            {0x06, 0, 0, 0}
        };
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment code = arena.allocate(JAVA_LONG, program.length);
            ByteBuffer out = code.asByteBuffer().order(ByteOrder.nativeOrder());
            for (int[] step : program)
                out.putShort((short) step[0])
                        .put((byte) step[1])
                        .put((byte) step[2])
                        .putInt(step[3]);
            MemorySegment filter = arena.allocateFrom(JAVA_LONG, 0, code.address());
            filter.set(JAVA_SHORT, 0, (short) program.length);
            libc.check("packet filter", libc.setOption(fd, SOL_SOCKET, SO_ATTACH_FILTER, filter));
            libc.check(
                    "send buffer",
                    libc.setOption(sendingFd, SOL_SOCKET, SO_SNDBUF, arena.allocateFrom(JAVA_INT, 4 << 20)));
            libc.check(
                    "packet options",
                    libc.setOption(fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, arena.allocateFrom(JAVA_INT, 1)));
        }
    }

    private void bind() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment address = arena.allocate(20, 4);
            address.set(JAVA_SHORT, 0, (short) AF_PACKET);
            address.set(JAVA_INT, 4, state.index());
            libc.check("bind", libc.bind(sendingFd, address));
            address.set(JAVA_SHORT.withOrder(ByteOrder.BIG_ENDIAN), 2, ALL_PROTOCOLS);
            libc.check("bind", libc.bind(fd, address));

            MemorySegment group = arena.allocate(16, 8);
            group.set(JAVA_INT, 0, state.index());
            group.set(JAVA_SHORT, 6, (short) 6);
            for (int i = 0; i < 6; i++) group.set(JAVA_BYTE, 8L + i, (byte) (ALL_FORWARDERS >> (40 - 8 * i)));
            libc.check("multicast", libc.setOption(fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, group));
        }
    }

    @Override
    public Optional<String> problem() {
        return problem;
    }

    @Override
    public long mac() {
        return state.mac();
    }

    @Override
    public void start(Receiver receiver) {
        reader = new RingReader(loop, fd, ring, thread, receiver, new RingReader.Owner() {
            @Override
            public void onError() {
                // Reading the error clears it; it means that the interface went down.
                libc.getOption(fd, SOL_SOCKET, SO_ERROR, 1);
                receiver.onLinkDown();
            }

            @Override
            public void onLoopClosed() {
                close();
            }
        });
        inspect(receiver);
        watch.repeat(Duration.ofSeconds(1), () -> inspect(receiver));
    }

    /** Follows the interface through losing its link, being changed, and being deleted and made again. */
    private void inspect(Receiver receiver) {
        discards.count(
                DiscardReason.RECEIVE_RING_FULL,
                Integer.toUnsignedLong(libc.getOption(fd, SOL_PACKET, PACKET_STATISTICS, 2)[1]));
        InterfaceState before = state;
        Optional<InterfaceState> found = InterfaceState.read(libc, fd, name);
        state = found.orElse(before);
        Optional<String> trouble = found.isEmpty() ? Optional.of(name + " is gone") : unfitness();
        if (trouble.isEmpty() && !state.isUp()) {
            trouble = Optional.of("%s is down. Check its cable, and run: ip link set %s up".formatted(name, name));
        }
        if (trouble.isPresent() || state.index() != before.index() || state.mac() != before.mac())
            receiver.onLinkDown();
        if (problem.isEmpty() && trouble.isPresent()) LOG.warn("Port {}", trouble.get());
        if (problem.isPresent() && trouble.isEmpty()) LOG.info("Port {} is up", name);
        problem = trouble;
        try {
            if (state.index() != before.index()) bind();
        } catch (IOException failure) {
            LOG.warn("Port {} cannot be opened again: {}", name, failure.getMessage());
            state = before;
        }
    }

    @Override
    public @Nullable ByteBuf claim() {
        return queue.claim();
    }

    @Override
    public void commit(long arrival) {
        queue.commit(arrival);
        committed++;
        if (queue.size() % BATCH == 0 && !closed && !retry.isSet()) queue.flush(loop.nanoTime());
        batchEnd.request(loop);
    }

    @Override
    public void sendAhead(ByteBuf frame) {
        if (closed) return;
        requireNonNull(ahead.claim()).writeBytes(frame, 0, frame.readableBytes());
        ahead.commit(0);
        ahead.flush(0);
        ahead.discardAll();
    }

    @Override
    public boolean hasRoom() {
        return queue.hasRoom();
    }

    @Override
    public void whenRoom(Runnable task) {
        waiters.add(task);
    }

    private void flush() {
        if (closed) {
            queue.discardAll();
            return;
        }
        long now = loop.nanoTime();
        queue.flush(now);
        sendingLoad.onFrames(committed, now);
        committed = 0;
        // A full device queue raises no event when it drains, so a timer tries again.
        if (queue.size() == 0) retry.cancel();
        else if (!retry.isSet()) retry.repeat(BUSY_RETRY, this::flush);
        waiters.wake(hasRoom);
    }

    @Override
    public void close() {
        if (closed) return;
        queue.flush(loop.nanoTime());
        closed = true;
        retry.cancel();
        watch.cancel();
        sendingLoad.stop();
        if (reader != null) reader.stop();
        libc.close(fd);
        libc.close(sendingFd);
        // Later, since a frame in the ring may be on the stack.
        loop.execute(() -> ring.unmap(libc));
    }
}
