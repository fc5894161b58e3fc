package ifcp.fabric.uplink;

import static java.util.Objects.requireNonNull;

import ifcp.core.DiscardReason;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.FrameBuilder;
import ifcp.core.LinkControl;
import ifcp.core.RejectReason;
import ifcp.core.ServiceParameters;
import ifcp.core.Wwn;
import ifcp.core.io.Countdown;
import ifcp.core.io.Loop;
import ifcp.fabric.LoginRecovery;
import ifcp.port.SwitchLogin;
import io.netty.util.collection.IntObjectHashMap;
import io.netty.util.collection.IntObjectMap;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SequencedMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One N_Port at the switch: a proxy, or the gateway's own. It hands the frames of paired devices to their links, and
 * answers all others itself. It belongs to the port's loop, except where a method says otherwise.
 */
final class NodePort implements SwitchLogin.Listener {
    /** How long a PLOGI waits for the route that may be about to be added. It is well within E_D_TOV. */
    private static final Duration LOGIN_HOLD = Duration.ofSeconds(1);

    private static final int MAX_HELD_LOGINS = 64;
    private static final int MAX_STRANGERS = 1024;
    private static final int MAX_SERVICE_FRAMES = 128;

    /** Fabric Performance Impact Notification, which has no reply. */
    private static final int FPIN = 0x16;

    /** Is called on the control loop. */
    interface Owner {
        /** A frame of the answer of one of the switch's services. */
        void onReply(FcFrame frame);

        /** One or more RSCNs have come. */
        void onChange(StateChange change);

        /** A device that has no route here has sent PLOGI, so the switch's zones may have changed. */
        void onStranger(int portId);

        void onLost(String cause);
    }

    private final SwitchLogin login;
    private final ServiceParameters identity;
    private final Loop loop;
    private final Loop controlLoop;
    private final IntObjectMap<DeviceLink.Pairing> paired = new IntObjectHashMap<>();
    private final Map<Integer, DeviceLink> pinged = new HashMap<>();
    private final Map<Integer, FcFrame> heldLogins = new HashMap<>();

    /** The devices that were turned away or logged out, each with the time at which it may get another LOGO. */
    private final SequencedMap<Integer, Long> strangers = new LinkedHashMap<>();

    private final AtomicInteger serviceFrames = new AtomicInteger();
    private final AtomicReference<@Nullable StateChange> unreported = new AtomicReference<>();
    private volatile boolean settled;

    /** Belongs to the control loop. */
    private @Nullable Owner owner;

    NodePort(SwitchLogin login, Wwn portName, Wwn nodeName, Loop loop, Loop controlLoop) {
        this.login = login;
        this.loop = loop;
        this.controlLoop = controlLoop;
        identity = new ServiceParameters(portName, nodeName, FcFrame.MAX_DATA, ServiceParameters.CLASS_3);
        login.listen(this);
    }

    /** Any thread may ask. */
    int portId() {
        return login.portId();
    }

    /** Any thread may ask. */
    ServiceParameters identity() {
        return identity;
    }

    SwitchLogin login() {
        return login;
    }

    Loop loop() {
        return loop;
    }

    /** Call it on the control loop. Null stops the calls. */
    void setOwner(@Nullable Owner given) {
        owner = given;
    }

    /** From now on a device without a route is refused, and no longer told "busy". Any thread may call it. */
    void onSettled() {
        settled = true;
    }

    /** Sends a frame that lies on the heap. Any thread may call it. */
    void post(FcFrame frame) {
        loop.execute(() -> login.send(frame));
    }

    /** Runs the task on the control loop, after the fences of all paired devices. Any thread may call it. */
    void whenUnfenced(Runnable task) {
        loop.execute(() -> {
            List<DeviceLink.Pairing> all = List.copyOf(paired.values());
            Runnable oneLifted = new Countdown(all.size() + 1, () -> controlLoop.execute(task));
            all.forEach(pairing -> pairing.nexus().whenUnfenced(oneLifted));
            oneLifted.run();
        });
    }

    void pair(int device, DeviceLink.Pairing pairing) {
        paired.put(device, pairing);
        FcFrame held = heldLogins.remove(device);
        boolean turnedAway = strangers.remove(device) != null;
        if (held != null) pairing.receive(held);
        // A device that has given up tries again after a LOGO.
        else if (turnedAway) pairing.nexus().logOut();
    }

    /** @param tell whether the device may not know yet that its login with this port is over */
    void unpair(int device, DeviceLink.Pairing pairing, boolean tell) {
        if (!paired.remove(device, pairing) || !pairing.wasUsed()) return;
        noteStranger(device);
        if (tell) remind(device);
    }

    /** Sends the gateway's ECHO to a device, and gives the answer to the device's link. */
    void ping(DeviceLink link, FcFrame echo) {
        pinged.put(echo.destination(), link);
        FcFrame own = echo.copy();
        own.readdress(echo.destination(), portId());
        login.send(own);
    }

    void forgetPing(int device, DeviceLink link) {
        pinged.remove(device, link);
    }

    @Override
    public void send(FcFrame frame) {
        DeviceLink.Pairing pairing = paired.get(frame.source());
        if (pairing != null) pairing.receive(frame);
        else if (FcAddress.isWellKnown(frame.source())) fromSwitch(frame);
        else fromStranger(frame);
    }

    @Override
    public void onLost(String cause) {
        tell(told -> told.onLost(cause));
    }

    private void fromSwitch(FcFrame frame) {
        if (frame.routing() == FcHeader.R_CTL_ELS_REPLY || frame.routing() == FcHeader.R_CTL_CT_REPLY) {
            passOn(frame);
        } else if (frame.isElsRequest(Els.RSCN)) {
            login.send(Els.accept(frame));
            announce(StateChange.of(frame));
        } else if (frame.isElsRequest(Els.PLOGI)) {
            // A switch logs in to a new port to find out what it is.
            login.send(FrameBuilder.replyTo(frame).build(identity.asNPort(Els.ACC)));
        } else if (!frame.isElsRequest(FPIN) && !answerAnyone(frame, RejectReason.NOT_SUPPORTED)) {
            login.discard(DiscardReason.UNSERVED_REQUEST);
        }
    }

    /** A zone's end may be in any RSCN, so those that wait for the control loop are merged, and none is dropped. */
    private void announce(StateChange change) {
        if (unreported.getAndUpdate(earlier -> earlier == null ? change : earlier.and(change)) != null) return;
        controlLoop.execute(() -> {
            StateChange all = requireNonNull(unreported.getAndSet(null));
            if (owner != null) owner.onChange(all);
        });
    }

    private void passOn(FcFrame frame) {
        if (serviceFrames.get() >= MAX_SERVICE_FRAMES) {
            login.discard(DiscardReason.SERVICE_QUEUE_FULL);
            return;
        }
        serviceFrames.incrementAndGet();
        FcFrame kept = frame.copy();
        controlLoop.execute(() -> {
            serviceFrames.decrementAndGet();
            if (owner != null) owner.onReply(kept);
        });
    }

    private void fromStranger(FcFrame frame) {
        int device = frame.source();
        if (frame.routing() == FcHeader.R_CTL_ELS_REPLY) {
            boolean answersEcho = frame.originatorExchange() == FcHeader.UNASSIGNED_EXCHANGE;
            DeviceLink link = answersEcho ? pinged.remove(device) : null;
            if (link != null) link.onEchoReply(frame);
        } else if (frame.isElsRequest(Els.PLOGI)) {
            hold(frame.copy());
        } else {
            if (frame.isElsRequest(Els.LOGO)) heldLogins.remove(device);
            if (answerAnyone(frame, RejectReason.LOGIN_REQUIRED)) return;
            login.discard(DiscardReason.NOT_LOGGED_IN);
            if (!heldLogins.containsKey(device)) remind(device);
        }
    }

    /** Answers what needs no login, and rejects the other link services. False if the frame is no request. */
    private boolean answerAnyone(FcFrame frame, RejectReason otherwise) {
        if (frame.isElsRequest(Els.LOGO)) login.send(Els.accept(frame));
        else if (frame.isElsRequest(Els.ECHO) && frame.endsSequence()) login.send(Els.acceptEcho(frame));
        else if (frame.isElsRequest(frame.command())) login.send(Els.reject(frame, otherwise));
        else if (frame.routing() == FcHeader.R_CTL_ABTS && FcAddress.isWellKnown(frame.source()))
            login.send(LinkControl.acceptAbort(frame));
        else return false;
        return true;
    }

    private void hold(FcFrame request) {
        int device = request.source();
        if (heldLogins.containsKey(device)) {
            heldLogins.put(device, request);
        } else if (heldLogins.size() >= MAX_HELD_LOGINS) {
            turnAway(request, RejectReason.BUSY);
        } else {
            heldLogins.put(device, request);
            tell(told -> told.onStranger(device));
            loop.schedule(LOGIN_HOLD, () -> {
                FcFrame held = heldLogins.remove(device);
                if (held != null) turnAway(held, settled ? RejectReason.UNABLE : RejectReason.BUSY);
            });
        }
    }

    private void turnAway(FcFrame request, RejectReason reason) {
        noteStranger(request.source());
        login.send(Els.reject(request, reason));
    }

    /** Tells a device that it has no login with this port, at most once in E_D_TOV. */
    private void remind(int device) {
        if (loop.nanoTime() - noteStranger(device) < 0) return;
        strangers.put(device, loop.nanoTime() + FcTimeouts.E_D_TOV.toNanos());
        login.send(Els.logout(device, portId(), identity.portName(), LoginRecovery.LOGOUT_EXCHANGE));
    }

    private long noteStranger(int device) {
        long nextLogout = strangers.computeIfAbsent(device, _ -> loop.nanoTime());
        if (strangers.size() > MAX_STRANGERS) strangers.pollFirstEntry();
        return nextLogout;
    }

    private void tell(Consumer<Owner> news) {
        controlLoop.execute(() -> {
            if (owner != null) news.accept(owner);
        });
    }
}
