package ifcp.wan;

import ifcp.address.AddressMode;
import ifcp.address.RemoteDescriptor;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.els.LinkServiceRelay;
import ifcp.fabric.LocalPort;
import ifcp.fabric.Nexus;
import ifcp.testing.fabric.PlayedRoute;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Carries frames and write windows between the two ends of each pair of ports, with the delay and loss that a test sets. */
final class ProxyPath {
    Duration delay = Duration.ZERO;
    boolean losing;
    private final Map<List<Wwn>, End> ends = new HashMap<>();

    void close() {
        ends.values().forEach(end -> end.writes.close());
    }

    final class End implements PlayedRoute, LinkServiceRelay.Session {
        private final LocalPort local;
        private final RemoteDescriptor remote;
        private final Discards discards;
        private final Nexus nexus;
        private final WriteAcceleration writes;
        private final LinkServiceRelay linkServices;

        End(LocalPort local, RemoteDescriptor remote, Wan wan, Discards discards) {
            this.local = local;
            this.remote = remote;
            this.discards = discards;
            nexus = local.nexusWith(remote.alias(), remote.portName());
            writes = new WriteAcceleration(local, window -> cross(far -> far.writes.onGrant(window)), wan, discards);
            linkServices = new LinkServiceRelay(local, remote, AddressMode.TRANSLATION, this, discards);
            ends.put(List.of(local.portName(), remote.portName()), this);
        }

        @Override
        public void send(FcFrame frame) {
            if (!nexus.admits(frame, discards)) return;
            WriteAcceleration.Crossing crossing = writes.fromLocal(frame);
            if (crossing == WriteAcceleration.Crossing.NONE) return;
            LinkServiceRelay.PeerSink peer = peer(crossing == WriteAcceleration.Crossing.MARKED);
            if (frame.isLinkService()) linkServices.fromLocal(frame, peer);
            else peer.send(frame, false, 0);
        }

        @Override
        public void toPeer(FcFrame frame, boolean special, int acceptedCommand) {
            peer(false).send(frame, special, acceptedCommand);
        }

        private LinkServiceRelay.PeerSink peer(boolean marked) {
            return (frame, special, acceptedCommand) -> {
                FcFrame copy = frame.copy();
                if (!losing) cross(far -> far.receive(copy, marked, special, acceptedCommand));
            };
        }

        private void cross(Consumer<End> arrival) {
            local.loop().schedule(delay, () -> arrival.accept(ends.get(List.of(remote.portName(), local.portName()))));
        }

        private void receive(FcFrame frame, boolean marked, boolean special, int acceptedCommand) {
            frame.readdress(local.portId(), remote.alias());

            if (!writes.fromPeer(frame, marked)) return;
            if (frame.isLinkService()) linkServices.fromPeer(frame, special, acceptedCommand);
            else local.link().send(frame);
        }

        @Override
        public Runnable holdInput() {
            return () -> {};
        }

        @Override
        public void onLoginAnswered() {}

        @Override
        public void onLoginOver(String cause, boolean localPortKnows) {
            throw new AssertionError("a test in which the login ends needs a session: " + cause);
        }
    }
}
