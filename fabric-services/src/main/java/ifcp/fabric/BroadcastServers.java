package ifcp.fabric;

import ifcp.address.RemoteDescriptor;
import ifcp.core.BoundedSink;
import ifcp.core.DiscardReason;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.isns.IsnsClient;
import ifcp.isns.PortRecord;
import ifcp.isns.Registration;
import ifcp.isns.ViewListener;
import java.time.Duration;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The sessions between this gateway's broadcast server and other gateways' servers. They form a star around the global
 * server.
 */
final class BroadcastServers implements ViewListener {
    private static final Duration RECONNECT = Duration.ofSeconds(5);

    private record Peer(PortRecord record, LocalPort port, Route.Remote route) {}

    private final FabricSettings settings;
    private final Route.Factory remoteRoutes;
    private final Predicate<FcFrame> deliver;
    private final Alarm reconnect;
    private final NavigableMap<Wwn, Peer> peers = new TreeMap<>();
    private @Nullable Registration registration;
    private @Nullable Wwn lastAdmitted;

    /** The predicate hands a frame to the local devices, and says whether it may be passed on. */
    BroadcastServers(FabricSettings settings, Route.Factory remoteRoutes, Predicate<FcFrame> deliver) {
        this.settings = settings;
        this.remoteRoutes = remoteRoutes;
        this.deliver = deliver;
        reconnect = new Alarm(settings.loop());
    }

    void start(IsnsClient isns) {
        if (settings.broadcastRole() == BroadcastRole.ISOLATED) return;
        boolean global = settings.broadcastRole() == BroadcastRole.GLOBAL;
        registration =
                isns.register(PortRecord.ofBroadcastServer(settings.gateway().wwn(), global), this);
        reconnect.repeat(RECONNECT, this::openSessions);
    }

    void stop() {
        registration = null;
        reconnect.cancel();
        List.copyOf(peers.keySet()).forEach(this::onHidden);
    }

    boolean isInUse() {
        return registration != null;
    }

    void admit(Wwn remoteName, Consumer<Optional<LocalPort>> answer) {
        if (registration == null) {
            answer.accept(Optional.empty());
            return;
        }
        registration.lookUp(remoteName, () -> {
            if (peers.containsKey(remoteName)) lastAdmitted = remoteName;
            answer.accept(Optional.ofNullable(peers.get(remoteName)).map(Peer::port));
        });
    }

    /** Sends a broadcast of one of our own devices. */
    void send(FcFrame frame) {
        if (isGlobal()) {
            sendToAll(frame, settings.gateway().wwn());
            return;
        }
        // Another vendor's global server is not marked in iSNS. We recognize it because it opened the session.
        markedGlobal()
                .or(() -> Optional.ofNullable(lastAdmitted).map(peers::get))
                .ifPresentOrElse(
                        global -> global.route().send(frame),
                        () -> settings.discards().count(DiscardReason.NO_SESSION));
    }

    private void sendToAll(FcFrame frame, Wwn except) {
        for (Peer peer : List.copyOf(peers.values())) {
            if (!peer.record().portName().equals(except)) peer.route().send(frame.copy());
        }
    }

    private Optional<Peer> markedGlobal() {
        return peers.values().stream()
                .filter(peer -> peer.record().isGlobalBroadcastServer())
                .findFirst();
    }

    private boolean isGlobal() {
        return settings.broadcastRole() == BroadcastRole.GLOBAL
                && markedGlobal()
                        .filter(other -> other.record()
                                        .portName()
                                        .compareTo(settings.gateway().wwn())
                                < 0)
                        .isEmpty();
    }

    private void openSessions() {
        if (isGlobal()) peers.values().forEach(peer -> peer.route().openSession());
    }

    @Override
    public void onAll(List<PortRecord> visible, boolean settled) {
        if (settled) ViewListener.missingFrom(visible, peers.keySet()).forEach(this::onHidden);
        visible.forEach(this::show);
        openSessions();
    }

    @Override
    public void onVisible(PortRecord record, boolean notified) {
        show(record);
        openSessions();
    }

    @Override
    public void onHidden(Wwn portName) {
        Peer gone = peers.remove(portName);
        if (gone != null) gone.route().onPeerGone();
    }

    @Override
    public void askIfAlive(Wwn portName, Consumer<Boolean> answer) {
        Peer peer = peers.get(portName);
        answer.accept(peer != null && peer.route().confirmAlive());
    }

    private void show(PortRecord record) {
        Wwn name = record.portName();
        Peer before = peers.get(name);
        if (before != null && record.isAtSamePlaceAs(before.record())) {
            keep(new Peer(record, before.port(), before.route()));
            return;
        }
        onHidden(name);
        if (record.portId() != FcAddress.BROADCAST || registration == null) return;
        Inlet inlet = new Inlet(name);
        LocalPort port = new LocalPort(
                settings.gateway().wwn(),
                FcAddress.BROADCAST,
                settings.loop(),
                inlet,
                settings.loop(),
                inlet,
                settings.discards(),
                FabricTimes.DEFAULT);
        RemoteDescriptor remote = new RemoteDescriptor(
                name,
                record.gateway(),
                record.gatewayFeatures(),
                record.portal(),
                FcAddress.BROADCAST,
                FcAddress.BROADCAST);
        keep(new Peer(record, port, remoteRoutes.open(port, remote)));
    }

    private void keep(Peer peer) {
        peers.put(peer.record().portName(), peer);
        peer.route().onPortals(peer.record().portals());
    }

    /** Takes the place of a device at our end of the session with another broadcast server. */
    private final class Inlet implements BoundedSink, LocalPort.Resolver {
        private final Wwn peer;

        Inlet(Wwn peer) {
            this.peer = peer;
        }

        @Override
        public void send(FcFrame frame) {
            if (deliver.test(frame) && isGlobal()) sendToAll(frame, peer);
        }

        /** Any address will do here, since each recipient gets its own. */
        @Override
        public void findAddress(Wwn portName, Consumer<OptionalInt> found) {
            found.accept(OptionalInt.of(FcAddress.BROADCAST));
        }

        @Override
        public boolean hasRoom() {
            return true;
        }

        @Override
        public void whenRoom(Runnable task) {
            settings.loop().execute(task);
        }
    }
}
