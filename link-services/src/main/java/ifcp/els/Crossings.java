package ifcp.els;

import ifcp.address.AddressMode;
import ifcp.core.CrcPatch;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.core.Recall;
import ifcp.core.io.FramePipe;
import ifcp.fabric.LocalPort;
import ifcp.fabric.Nexus;
import ifcp.fabric.PacedSink;
import ifcp.fabric.PushBack;
import ifcp.fabric.Route;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The routes between a gateway's own devices and those that it exports from another switch. The two have their
 * addresses from different switches, so frames are translated as between two gateways, with a queue in place of TCP.
 */
public final class Crossings implements Route.Crossing {
    private static final int MAX_WAITING_LINK_SERVICES = 1024;

    private record Direction(LocalPort from, LocalPort to) {}

    private final Map<Direction, End> ends = new ConcurrentHashMap<>();
    private final Discards discards;

    public Crossings(Discards discards) {
        this.discards = discards;
    }

    @Override
    public Route open(LocalPort from, int alias, LocalPort to, int aliasThere) {
        End end = new End(from, alias, to, aliasThere);
        ends.put(new Direction(from, to), end);
        return end;
    }

    /** One port's route to the other. It belongs to that port's loop. */
    private final class End implements Route, LinkServiceRelay.Session {
        private final LocalPort from;
        private final int alias;
        private final LocalPort to;
        private final int aliasThere;
        private final Nexus nexus;
        private final LinkServiceRelay relay;
        private final FramePipe pipe;
        private final PacedSink sink;
        private final CrcPatch addresses = new CrcPatch();
        private final AtomicInteger waitingLinkServices = new AtomicInteger();

        End(LocalPort from, int alias, LocalPort to, int aliasThere) {
            this.from = from;
            this.alias = alias;
            this.to = to;
            this.aliasThere = aliasThere;
            nexus = from.nexusWith(alias, to.portName());
            relay = new LinkServiceRelay(from, alias, AddressMode.TRANSLATION, this, discards);
            pipe = new FramePipe(from.loop(), to.loop(), to.link(), discards);
            sink = new PacedSink(pipe, new PushBack(from));
        }

        @Override
        public void send(FcFrame frame) {
            if (!nexus.admits(frame, discards)) return;
            if (frame.isLinkService()) {
                relay.fromLocal(frame);
                return;
            }
            addresses.readdress(frame, to.portId(), aliasThere);
            sink.send(frame);
        }

        @Override
        public void toPeer(FcFrame frame, boolean special, int acceptedCommand) {
            if (waitingLinkServices.get() >= MAX_WAITING_LINK_SERVICES) {
                discards.count(DiscardReason.PORT_QUEUE_FULL);
                return;
            }
            waitingLinkServices.incrementAndGet();
            FcFrame kept = frame.copy();
            kept.readdress(to.portId(), aliasThere);
            pipe.then(() -> {
                waitingLinkServices.decrementAndGet();
                End other = ends.get(new Direction(to, from));
                if (other != null && other.alias == aliasThere) other.relay.fromPeer(kept, special, acceptedCommand);
                else discards.count(DiscardReason.DEVICE_GONE);
            });
        }

        /** Only a link service that names a third port waits, and frames of other exchanges may pass it. */
        @Override
        public Runnable holdInput() {
            return () -> {};
        }

        // Without a session there is nothing to open or to end with the login.
        @Override
        public void onLoginAnswered() {}

        @Override
        public void onLoginOver(String cause, boolean localPortKnows) {}

        @Override
        public void recall() {
            pipe.recall(new Recall(aliasThere, to.portId()));
        }

        /** A proxy may stay for other devices, and then no RSCN tells this one. */
        @Override
        public void onPeerGone() {
            onLocalPortGone();
            if (relay.isLoggedIn()) nexus.logOut();
        }

        @Override
        public void onLocalPortGone() {
            sink.release();
            relay.close();
            ends.remove(new Direction(from, to), this);
        }
    }
}
