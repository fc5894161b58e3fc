package ifcp.fabric;

import ifcp.core.BoundedSink;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.LinkControl;
import ifcp.core.RejectReason;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.port.VirtualLink;
import io.netty.util.collection.IntObjectHashMap;
import io.netty.util.collection.IntObjectMap;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A logged-in device on the data path: it switches each of the device's frames by D_ID. It belongs to its port's loop
 * and holds its own routes, one for each port that the device may see, so a frame takes no lock and no other thread.
 */
public final class LocalPort {
    private static final int MAX_SERVICE_REQUESTS = 256;

    /** Finds, on the control loop, the address by which this port knows another. */
    interface Resolver {
        void findAddress(Wwn portName, Consumer<OptionalInt> found);

        /** Sends the device an RSCN for this address, if it has asked for them. */
        default void announce(int address) {}
    }

    private record Destination(Wwn portName, Route route) {}

    private final Wwn portName;
    private final int portId;
    private final Loop loop;
    private final BoundedSink link;
    private final Loop controlLoop;
    private final Resolver resolver;
    private final Discards discards;
    private final IntObjectMap<Destination> routes = new IntObjectHashMap<>();
    private final AtomicInteger serviceRequests = new AtomicInteger();
    private boolean lost;

    LocalPort(
            Wwn portName,
            int portId,
            Loop loop,
            BoundedSink link,
            Loop controlLoop,
            Resolver resolver,
            Discards discards) {
        this.portName = portName;
        this.portId = portId;
        this.loop = loop;
        this.link = link;
        this.controlLoop = controlLoop;
        this.resolver = resolver;
        this.discards = discards;
    }

    public Wwn portName() {
        return portName;
    }

    public int portId() {
        return portId;
    }

    public Loop loop() {
        return loop;
    }

    /** Where frames for the device go. */
    public BoundedSink link() {
        return link;
    }

    Discards discards() {
        return discards;
    }

    /** The port that the device knows by this address. */
    public Optional<Wwn> nameAt(int address) {
        return address == portId
                ? Optional.of(portName)
                : Optional.ofNullable(routes.get(address)).map(Destination::portName);
    }

    /** Asks iSNS for the address by which the device knows a port, and answers later on this loop. */
    public void findAddress(Wwn name, Consumer<OptionalInt> found) {
        controlLoop.execute(() -> resolver.findAddress(name, address -> loop.execute(() -> found.accept(address))));
    }

    /** Has the device look at another port again. */
    public void announce(int address) {
        controlLoop.execute(() -> resolver.announce(address));
    }

    void refuse(FcFrame frame, DiscardReason reason) {
        refuse(frame, reason, discards);
    }

    /** Discards a frame that the device sent, and in class 2 tells it so. */
    public void refuse(FcFrame frame, DiscardReason reason, Discards countedIn) {
        countedIn.count(reason);
        if (LinkControl.needsAnswer(frame)) link.send(LinkControl.refuse(frame, reason));
    }

    /** Answers a link service request in place of the port that it was for. */
    public void answer(FcFrame request, FcFrame reply) {
        if (LinkControl.needsAnswer(request)) link.send(LinkControl.acknowledge(request));
        link.send(reply);
    }

    /** What takes the device's frames. It hands the rest of the work to the login, on the control loop. */
    VirtualLink.Listener listenerFor(Login login) {
        return new VirtualLink.Listener() {
            @Override
            public void send(FcFrame frame) {
                forward(frame, login);
            }

            @Override
            public void onLost(String cause) {
                lost = true;
                List.copyOf(routes.values())
                        .forEach(destination -> destination.route().onLocalPortGone());
                routes.clear();
                controlLoop.execute(() -> login.onLost(cause));
            }
        };
    }

    void addRoute(int address, Wwn name, Supplier<Route> route) {
        if (!lost) routes.put(address, new Destination(name, route.get()));
    }

    void removeRoute(int address) {
        Destination removed = routes.remove(address);
        if (removed != null) removed.route().onPeerGone();
    }

    private void forward(FcFrame frame, Login login) {
        Destination destination = routes.get(frame.destination());
        if (frame.routing() == FcHeader.R_CTL_REMOVE_CONNECTION || frame.routing() == FcHeader.R_CTL_PREEMPTED) {
            // Both belong to class 1.
            discards.count(DiscardReason.BAD_LINK_SERVICE);
            link.send(Els.rejectBasic(frame));
        } else if (destination != null) {
            destination.route().send(frame);
        } else if (frame.destination() == FcAddress.BROADCAST && !Broadcast.carries(frame)) {
            refuse(frame, DiscardReason.BAD_BROADCAST);
        } else if (FcAddress.isWellKnown(frame.destination())) {
            toFabricServices(frame, login);
        } else if (frame.isElsRequest(Els.PLOGI) && !frame.isClass2()) {
            discards.count(DiscardReason.UNKNOWN_DESTINATION);
            answer(frame, Els.reject(frame, RejectReason.INVALID_PORT_ID));
        } else {
            refuse(frame, DiscardReason.UNKNOWN_DESTINATION);
        }
    }

    private void toFabricServices(FcFrame frame, Login login) {
        if (serviceRequests.get() >= MAX_SERVICE_REQUESTS) {
            refuse(frame, DiscardReason.SERVICE_QUEUE_FULL);
            return;
        }
        serviceRequests.incrementAndGet();
        FcFrame request = frame.copy();
        controlLoop.execute(() -> {
            serviceRequests.decrementAndGet();
            login.serve(request);
        });
    }
}
