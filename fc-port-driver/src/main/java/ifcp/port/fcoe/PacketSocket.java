package ifcp.port.fcoe;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.RoomWaiters;
import ifcp.core.io.Alarm;
import ifcp.core.io.BatchEnd;
import ifcp.core.io.NettyLoop;
import io.netty.buffer.ByteBuf;
import io.netty.channel.IoEvent;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoEvent;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.unix.FileDescriptor;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.Optional;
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

    private static final int BATCH = 64;
    private static final Duration BUSY_RETRY = Duration.ofNanos(200_000);
    /** How long frames may wait for a busy interface, as a switch's hold time. */
    private static final Duration HOLD_TIME = Duration.ofMillis(500);

    private final String name;
    private final NettyLoop loop;
    private final Libc libc;
    private final int fd;
    private final Discards discards;
    private final ReceiveRing ring;
    private final TransmitQueue queue;
    private final BatchEnd batchEnd = new BatchEnd(this::flush);
    private final RoomWaiters waiters = new RoomWaiters();
    private final BooleanSupplier hasRoom = this::hasRoom;
    private final Alarm retry;
    private final Alarm watch;
    private InterfaceState state;
    private volatile Optional<String> problem = Optional.empty();
    private long lastProgress;
    private @Nullable IoRegistration registration;
    private boolean closed;

    private PacketSocket(String name, NettyLoop loop, Libc libc, int fd, Discards discards) throws IOException {
        this.name = name;
        this.loop = loop;
        this.libc = libc;
        this.fd = fd;
        this.discards = discards;
        state = InterfaceState.read(libc, fd, name)
                .orElseThrow(() -> new IOException("there is no interface named " + name + ". `ip link` lists them"));
        Optional<String> unfitness = state.unfitness(name);
        if (unfitness.isPresent()) throw new IOException(unfitness.get());
        retry = new Alarm(loop);
        watch = new Alarm(loop);
        queue = new TransmitQueue(libc, fd, discards);
        ring = new ReceiveRing(libc, fd, discards);
    }

    static PacketSocket open(String name, NettyLoop loop, Discards discards) throws IOException {
        if (!Epoll.isAvailable()) throw new IOException("an FCoE port needs 64-bit Linux");
        Libc libc = new Libc();
        int fd = libc.socket(AF_PACKET, RAW_NONBLOCKING_CLOSE_ON_EXEC);
        if (fd < 0 && libc.errno() == Libc.EPERM) {
            throw new IOException("opening " + name + " needs the capability CAP_NET_RAW. Run the gateway as root,"
                    + " or give its service AmbientCapabilities=CAP_NET_RAW");
        }
        libc.check("packet socket", fd);
        try {
            PacketSocket socket = new PacketSocket(name, loop, libc, fd, discards);
            socket.configure();
            socket.bind();
            return socket;
        } catch (IOException failure) {
            libc.close(fd);
            throw failure;
        }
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
            libc.check("send buffer", libc.setOption(fd, SOL_SOCKET, SO_SNDBUF, arena.allocateFrom(JAVA_INT, 4 << 20)));
            libc.check(
                    "packet options",
                    libc.setOption(fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, arena.allocateFrom(JAVA_INT, 1)));
        }
    }

    private void bind() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment address = arena.allocate(20, 4);
            address.set(JAVA_SHORT, 0, (short) AF_PACKET);
            address.set(JAVA_SHORT.withOrder(ByteOrder.BIG_ENDIAN), 2, ALL_PROTOCOLS);
            address.set(JAVA_INT, 4, state.index());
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
        // On its own loop the registration is done when the call returns.
        registration = loop.eventLoop()
                .register(new Events(receiver))
                .syncUninterruptibly()
                .getNow();
        registration.submit(EpollIoOps.EPOLLIN);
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
        Optional<String> trouble = found.isEmpty() ? Optional.of(name + " is gone") : state.unfitness(name);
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
    public void commit() {
        queue.commit();
        if (queue.size() % BATCH == 0 && !closed && !retry.isSet()) queue.flush();
        batchEnd.request(loop);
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
        boolean progress = queue.flush();
        if (queue.size() == 0) {
            retry.cancel();
        } else {
            if (progress || !retry.isSet()) lastProgress = loop.nanoTime();
            awaitInterface();
        }
        waiters.wake(hasRoom);
    }

    /** A full device queue raises no event when it drains, so a timer tries again. */
    private void awaitInterface() {
        if (retry.isSet()) return;
        retry.repeat(BUSY_RETRY, () -> {
            if (loop.nanoTime() - lastProgress > HOLD_TIME.toNanos()) queue.discardAll();
            flush();
        });
    }

    @Override
    public void close() {
        if (closed) return;
        queue.flush();
        closed = true;
        retry.cancel();
        watch.cancel();
        if (registration != null) registration.cancel();
        libc.close(fd);
        // Later, since a frame in the ring may be on the stack.
        loop.execute(() -> ring.unmap(libc));
    }

    private final class Events implements EpollIoHandle {
        private final FileDescriptor descriptor = new FileDescriptor(fd);
        private final Receiver receiver;

        Events(Receiver receiver) {
            this.receiver = receiver;
        }

        @Override
        public FileDescriptor fd() {
            return descriptor;
        }

        @Override
        public void handle(IoRegistration source, IoEvent event) {
            if (closed) return;
            if (((EpollIoEvent) event).ops().contains(EpollIoOps.EPOLLERR)) {
                // Reading the error clears it; it means that the interface went down.
                libc.getOption(fd, SOL_SOCKET, SO_ERROR, 1);
                receiver.onLinkDown();
            }
            ring.drain(BATCH, receiver);
        }

        @Override
        public void close() {
            PacketSocket.this.close();
        }
    }
}
