package ifcp.port.fcoe;

import static ifcp.port.fcoe.PacketCalls.SOL_PACKET;
import static ifcp.port.fcoe.PacketCalls.SOL_SOCKET;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static java.util.Objects.requireNonNull;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.Recall;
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
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A Linux packet socket on one interface, polled by the same epoll loop as the port's sessions. */
final class PacketSocket implements Ethernet {
    private static final Logger LOG = LoggerFactory.getLogger(PacketSocket.class);
    private static final int SO_ERROR = 4;
    private static final int PACKET_ADD_MEMBERSHIP = 1;
    private static final short MULTICAST = 0;
    private static final short PROMISCUOUS = 1;
    private static final int CONTROL_PRIORITY = 7;
    private static final int PACKET_QDISC_BYPASS = 20;
    private static final int PACKET_IGNORE_OUTGOING = 23;

    /**
     * A host that loses its link continues on another path. We must notice soon, so that its old frames in our queues
     * are not delivered afterwards.
     */
    private static final Duration CARRIER_CHECK = Duration.ofMillis(50);

    private static final int BATCH = 128;
    private static final int QUEUED_FRAMES = 4096;
    private static final Duration BUSY_RETRY = Duration.ofNanos(200_000);

    /**
     * The retry delay when the kernel has clamped the send buffer, which a fast link empties before the usual retry.
     */
    private static final Duration CLAMPED_RETRY = Duration.ofNanos(50_000);

    private static final int CLOSING_RETRIES = 200;

    private final String name;
    private final NettyLoop loop;
    private final Libc libc;
    private final int fd;
    private final boolean promiscuous;
    private final LinuxSendingSocket sending;
    private final OrderedSender sender;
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
    private final Alarm carrierWatch;
    private InterfaceState state;
    private volatile Optional<String> problem = Optional.empty();
    private int committed;

    private @Nullable RingReader reader;
    private boolean closed;

    private PacketSocket(
            FcoeSettings settings,
            boolean anyAddress,
            NettyLoop loop,
            OptionalInt pinnedLoop,
            Libc libc,
            int fd,
            int sendingFd,
            Discards discards)
            throws IOException {
        name = settings.interfaceName();
        this.loop = loop;
        this.libc = libc;
        this.fd = fd;
        // A card that filters VLANs passes frames of an unconfigured VLAN only in promiscuous mode.
        promiscuous = anyAddress || settings.vlan() != UNTAGGED;
        this.discards = discards;
        state = InterfaceState.read(libc, fd, name)
                .orElseThrow(() -> new IOException("there is no interface named " + name + ". `ip link` lists them"));
        Optional<String> unfitness = unfitness();
        if (unfitness.isPresent()) throw new IOException(unfitness.get());
        thread = new ThreadPolicy(libc, pinnedLoop);
        sending = new LinuxSendingSocket(libc, sendingFd, settings);
        sender = new OrderedSender(sending, sending.largestBuffer(), settings.vlan(), discards);
        sendingLoad = new LoadMeter(loop, busy -> {
            thread.setBusy(busy);
            sender.setHeavyLoad(busy);
        });
        retry = new Alarm(loop);
        watch = new Alarm(loop);
        carrierWatch = new Alarm(loop);
        queue = new TransmitQueue(sender, QUEUED_FRAMES, discards);
        // Pause frames use the receiving socket, whose send buffer is never full. Lost ones are not counted as
        // discards.
        ahead = new TransmitQueue(
                (headers, count, _, _) -> PacketCalls.send(libc, fd, headers, count), 1, new Discards());
        ring = new ReceiveRing(libc, fd, discards, loop.nanoTime());
    }

    /**
     * Opens the interface that the settings name.
     *
     * @param anyAddress whether the socket must receive frames for MAC addresses other than the interface's
     * @param loopNumber the loop's place among the gateway's data loops, which chooses its processor if it is pinned
     */
    static PacketSocket open(
            FcoeSettings settings, boolean anyAddress, NettyLoop loop, int loopNumber, Discards discards)
            throws IOException {
        if (!Epoll.isAvailable()) throw new IOException("an FCoE port needs 64-bit Linux");
        Libc libc = new Libc();
        int fd = PacketCalls.open(libc);
        if (fd < 0 && libc.errno() == Libc.EPERM) {
            throw new IOException("opening " + settings.interfaceName()
                    + " needs the capability CAP_NET_RAW. Run the gateway as root,"
                    + " or give its service AmbientCapabilities=CAP_NET_RAW");
        }
        if (fd < 0 && libc.errno() == Libc.EAFNOSUPPORT) {
            throw new IOException(
                    "opening " + settings.interfaceName()
                            + " needs packet sockets, which are not available. Run: modprobe af_packet. Under systemd, add AF_PACKET to RestrictAddressFamilies=");
        }
        libc.check("packet socket", fd);
        int sendingFd = PacketCalls.open(libc);
        OptionalInt pinnedLoop = settings.pinned() ? OptionalInt.of(loopNumber) : OptionalInt.empty();
        try {
            libc.check("packet socket", sendingFd);
            PacketSocket socket =
                    new PacketSocket(settings, anyAddress, loop, pinnedLoop, libc, fd, sendingFd, discards);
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
        SocketFilter.received().attach(libc, fd);
        libc.check("packet options", PacketCalls.setOption(libc, fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, 1));
        libc.check("packet options", bypassQueueDiscipline(true));
        // Pause frames must not wait in the traffic class of the data. Before Linux 5.17 we may ask for priority 6 at
        // most.
        if (PacketCalls.setOption(libc, fd, SOL_SOCKET, PacketCalls.SO_PRIORITY, CONTROL_PRIORITY) < 0)
            libc.check(
                    "priority",
                    PacketCalls.setOption(libc, fd, SOL_SOCKET, PacketCalls.SO_PRIORITY, CONTROL_PRIORITY - 1));
    }

    /** In a queue discipline a pause frame would come late, and might push out a data frame. */
    private int bypassQueueDiscipline(boolean bypass) {
        return PacketCalls.setOption(libc, fd, SOL_PACKET, PACKET_QDISC_BYPASS, bypass ? 1 : 0);
    }

    private void bind() throws IOException {
        sender.stopWatching();
        sending.bind(state.index());
        PacketCalls.bind(libc, fd, state.index(), PacketCalls.ALL_PROTOCOLS);
        libc.check("multicast", join(MULTICAST));
        if (promiscuous) libc.check("promiscuous mode", join(PROMISCUOUS));
    }

    /** A membership needs no CAP_NET_ADMIN, and ends with the socket. */
    private int join(short kind) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment group = arena.allocate(16, 8);
            group.set(JAVA_INT, 0, state.index());
            group.set(JAVA_SHORT, 4, kind);
            group.set(JAVA_SHORT, 6, (short) 6);
            for (int i = 0; i < 6; i++) group.set(JAVA_BYTE, 8L + i, (byte) (ALL_FORWARDERS >> (40 - 8 * i)));
            return libc.setOption(fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, group);
        }
    }

    @Override
    public Optional<String> problem() {
        return problem;
    }

    @Override
    public void useVlan(int vlan) {
        sender.useVlan(vlan);
        sending.useVlan(vlan);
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
                // Reading the socket's error clears it. The error means that the interface went down.
                libc.getOption(fd, SOL_SOCKET, SO_ERROR, 1);
                receiver.onLinkDown();
            }

            @Override
            public void onLoopClosed() {
                close();
            }
        });
        inspect(receiver);
        BooleanSupplier carrier = InterfaceState.carrierOf(libc, fd, name);
        watch.repeat(Duration.ofSeconds(1), () -> {
            countLosses();
            inspect(receiver);
        });
        carrierWatch.repeat(CARRIER_CHECK, () -> {
            if (problem.isEmpty() && !carrier.getAsBoolean()) inspect(receiver);
        });
    }

    private void countLosses() {
        discards.count(
                DiscardReason.RECEIVE_RING_FULL,
                Integer.toUnsignedLong(libc.getOption(fd, SOL_PACKET, PacketCalls.PACKET_STATISTICS, 2)[1]));
        sender.onSecond();
    }

    /** Follows the interface through losing its link, being changed, and being deleted and made again. */
    private void inspect(Receiver receiver) {
        InterfaceState before = state;
        Optional<InterfaceState> found = InterfaceState.read(libc, fd, name);
        state = found.orElse(before);
        Optional<String> trouble = found.isEmpty()
                ? Optional.of(name + " is gone. The port resumes when `ip link` lists it again")
                : unfitness();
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
    public void recall(Recall recall) {
        if (closed || queue.size() == 0) return;
        queue.recall(recall, loop.nanoTime());
        batchEnd.request(loop);
    }

    @Override
    public void sendAhead(ByteBuf frame) {
        if (closed) return;
        requireNonNull(ahead.claim()).writeBytes(frame, 0, frame.readableBytes());
        ahead.commit(0);
        ahead.flush(0);
        if (ahead.size() == 0) return;
        // The card's ring is full. Queue the frame after all, since a late pause is better than none.
        bypassQueueDiscipline(false);
        ahead.flush(0);
        bypassQueueDiscipline(true);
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
        else if (!retry.isSet())
            retry.set(sending.isBufferClamped() && sender.usesWholeBuffer() ? CLAMPED_RETRY : BUSY_RETRY, this::flush);
        waiters.wake(hasRoom);
    }

    @Override
    public void close() {
        if (closed) return;
        sendTheRest();
        closed = true;
        retry.cancel();
        watch.cancel();
        carrierWatch.cancel();
        sendingLoad.stop();
        if (reader != null) reader.stop();
        libc.close(fd);
        sender.stopWatching();
        sending.close();
        // Unmap later, since a caller up the stack may still be reading a frame in the ring.
        loop.execute(() -> ring.unmap(libc));
    }

    /** The last frames tell devices that their logins are over, so the loop waits a moment to send them in order. */
    private void sendTheRest() {
        queue.flush(loop.nanoTime());
        for (int i = 0; i < CLOSING_RETRIES && queue.size() > 0; i++) {
            LockSupport.parkNanos(BUSY_RETRY.toNanos());
            queue.flush(loop.nanoTime());
        }
        sender.finish();
        queue.flush(loop.nanoTime());
        queue.discardAll();
    }
}
