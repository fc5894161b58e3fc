package ifcp.port.fcoe;

import static java.util.Objects.requireNonNull;

import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.Recall;
import ifcp.core.RejectReason;
import ifcp.core.ServiceParameters;
import ifcp.core.Traffic;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.port.SwitchLogin;
import ifcp.port.SwitchLogin.Outcome;
import ifcp.port.UplinkPort;
import ifcp.port.fcoe.FipNotice.Advertisement;
import ifcp.port.fcoe.FipNotice.VirtualPort;
import io.netty.util.collection.IntObjectHashMap;
import io.netty.util.collection.IntObjectMap;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Queue;
import java.util.SequencedMap;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An end node's logins at one forwarder, from its FLOGI until that login ends. */
final class NodeLogins {
    /** So that a switch's processor is not flooded. */
    private static final int MAX_OPEN_REQUESTS = 8;

    private static final int TRIES = 3;
    private static final Duration LOGIN_PATIENCE = FcTimeouts.E_D_TOV.multipliedBy(2);
    private static final Duration LOGOUT_PATIENCE = Duration.ofSeconds(1);

    /** For this many requests a late accept is still recognized, and its login is given back. */
    private static final int REMEMBERED = 4096;

    private static final Duration TICK = Duration.ofSeconds(1);

    interface Listener {
        void onJoined(SwitchLogin own, UplinkPort.Switch joined);

        /** The cause continues "the switch". */
        void onRefused(String cause);

        /** The forwarder's advertisements have stopped. The logins still stand. */
        void onSilence();

        /** The port's own login has ended, and all others with it. */
        void onEnded(String cause);
    }

    private final Loop loop;
    private final Ethernet ethernet;
    private final NodeTransmitter transmit;
    private final PriorityPause pause;
    private final Discards discards;
    private final Listener listener;
    private final int vlan;
    private final IntObjectMap<Login> byPortId = new IntObjectHashMap<>();
    private final Queue<Request> queued = new ArrayDeque<>();
    private final Set<Request> open = new HashSet<>();
    private final SequencedMap<Integer, Request> byExchange = new LinkedHashMap<>();
    private final Alarm keepAlive;
    private final Alarm tick;
    private final Alarm farewell;
    private Advertisement forwarder;
    private long heardAt;
    private boolean askedSinceHeard;
    private int exchange;
    private @Nullable Login own;
    private Runnable whenIdle = () -> {};
    private boolean leaving;
    private boolean ended;

    NodeLogins(
            Loop loop,
            Ethernet ethernet,
            FcoeSettings settings,
            Advertisement forwarder,
            PriorityPause pause,
            Traffic traffic,
            Discards discards,
            Listener listener) {
        this.loop = loop;
        this.ethernet = ethernet;
        this.forwarder = forwarder;
        this.discards = discards;
        this.listener = listener;
        vlan = settings.vlan();
        transmit = new NodeTransmitter(ethernet, settings, traffic, loop::nanoTime);
        this.pause = pause;
        keepAlive = new Alarm(loop);
        tick = new Alarm(loop);
        farewell = new Alarm(loop);
    }

    void logIn(Wwn portName, Wwn nodeName) {
        ethernet.useVlan(vlan);
        submit(new LoginRequest(Els.FLOGI, portName, nodeName) {
            @Override
            void onGranted(Login login, FcFrame accept, ServiceParameters fabric) {
                own = login;
                heardAt = loop.nanoTime();
                keepNodeAliveLater();
                tick.repeat(TICK, () -> onTick(nodeName));
                listener.onJoined(
                        login,
                        new UplinkPort.Switch(
                                forwarder.name(),
                                fabric.nodeName(),
                                forwarder.mac(),
                                vlan,
                                ServiceParameters.grantsMoreLogins(accept),
                                ServiceParameters.raTovOf(accept)));
            }

            @Override
            void onFailed(String cause) {
                close();
                listener.onRefused(cause);
            }
        });
    }

    boolean isJoined() {
        return own != null;
    }

    boolean isFrom(long mac, int onVlan) {
        return mac == forwarder.mac() && onVlan == vlan;
    }

    boolean hasMac(long mac) {
        return byPortId.values().stream().anyMatch(login -> login.address.mac() == mac);
    }

    /** Takes a sound FCoE frame of the forwarder. Returns why it is discarded, or null. */
    @Nullable
    DiscardReason onFrame(long to, FcFrame frame, int tag) {
        Login login = byPortId.get(frame.destination());
        if (login == null || login.address.mac() != to) return DiscardReason.NOT_FOR_THIS_PORT;
        pause.onFrame(tag, frame.arrival());
        requireNonNull(login.receiver).send(frame);
        return null;
    }

    void onAdvertisement(Advertisement advertisement) {
        if (!advertisement.name().equals(forwarder.name())) return;
        boolean sooner = advertisement.period().compareTo(forwarder.period()) < 0;
        forwarder = advertisement;
        heardAt = loop.nanoTime();
        askedSinceHeard = false;
        if (sooner && isJoined()) keepNodeAliveLater();
    }

    void onClear(FipNotice.Clear clear) {
        if (!isJoined() || clear.mac() != forwarder.mac() || !clear.name().equals(forwarder.name())) return;
        String cause = "the switch has cleared the login";
        if (clear.ports().isEmpty()) end(cause);
        for (VirtualPort port : clear.ports()) {
            Login login = byPortId.get(port.portId());
            if (login != null && login.address.equals(port)) lose(login, cause);
        }
    }

    void onLogout(int portId) {
        Login login = byPortId.get(portId);
        if (login != null) lose(login, "the switch has logged the port out");
    }

    void onReply(FipNotice.Reply reply) {
        Request request = byExchange.remove(reply.frame().originatorExchange());
        if (request != null) request.onReply(reply);
    }

    /** Logs out the further ports and then the port's own. A switch that does not answer holds this up for a second. */
    void logOutAll(String cause) {
        if (ended || leaving) return;
        leaving = true;
        queued.removeIf(LoginRequest.class::isInstance);
        farewell.set(LOGOUT_PATIENCE, () -> logOutAtOnce(cause));
        for (Login login : List.copyOf(byPortId.values())) {
            if (!login.equals(own)) login.logOut(() -> {});
        }
        whenIdle = () -> logOutAtOnce(cause);
        proceed();
    }

    /** Sends all logouts that are still due, and waits for no answer. */
    void logOutAtOnce(String cause) {
        logOutAll(cause);
        if (ended) return;
        queued.stream().filter(LogoutRequest.class::isInstance).forEach(Request::transmit);
        if (own != null) new LogoutRequest(own.address, () -> {}).transmit();
        end(cause);
    }

    /** Ends all logins without a word to the switch. */
    void end(String cause) {
        if (ended) return;
        close();
        if (own != null) own.onLost(cause);
        List.copyOf(byPortId.values()).forEach(login -> login.onLost(cause));
        listener.onEnded(cause);
    }

    private void close() {
        ended = true;
        keepAlive.cancel();
        tick.cancel();
        farewell.cancel();
        open.forEach(request -> request.timeout.cancel());
    }

    private void lose(Login login, String cause) {
        if (login.equals(own)) end(cause);
        else login.onLost(cause);
    }

    private void keepNodeAliveLater() {
        keepAlive.set(forwarder.period(), () -> {
            if (forwarder.wantsKeepAlives()) transmit.keepNodeAlive(forwarder.mac());
            keepNodeAliveLater();
        });
    }

    private void onTick(Wwn nodeName) {
        long now = loop.nanoTime();
        long period = forwarder.period().toNanos();
        for (Login login : byPortId.values()) {
            if (now - login.keptAliveAt < Fip.PORT_KEEP_ALIVE_PERIOD.minus(TICK).toNanos()) continue;
            login.keptAliveAt = now;
            if (forwarder.wantsKeepAlives()) transmit.keepPortAlive(forwarder.mac(), login.address);
        }
        // Asking first keeps two lost multicasts from ending every login.
        if (askedSinceHeard && now - heardAt >= period * 5 / 2) {
            listener.onSilence();
        } else if (now - heardAt > period * 2) {
            askedSinceHeard = true;
            transmit.solicit(forwarder.mac(), nodeName);
        }
    }

    private void submit(Request request) {
        queued.add(request);
        proceed();
    }

    private void proceed() {
        while (!ended && open.size() < MAX_OPEN_REQUESTS && !queued.isEmpty()) {
            Request next = queued.remove();
            open.add(next);
            next.attempt();
        }
        if (!ended && open.isEmpty()) whenIdle.run();
    }

    private abstract class Request {
        final Alarm timeout = new Alarm(loop);
        private final Duration patience;
        private int tries;

        Request(Duration patience) {
            this.patience = patience;
        }

        abstract void transmit();

        abstract void onReply(FipNotice.Reply reply);

        /** The cause continues "the switch". */
        abstract void onFailed(String cause);

        void attempt() {
            transmit();
            timeout.set(patience, () -> {
                if (++tries < TRIES && !leaving) attempt();
                else finish(() -> onFailed("does not answer"));
            });
        }

        int newExchange() {
            exchange = (exchange + 1) % FcHeader.UNASSIGNED_EXCHANGE;
            byExchange.putLast(exchange, this);
            if (byExchange.size() > REMEMBERED) byExchange.pollFirstEntry();
            return exchange;
        }

        void finish(Runnable report) {
            if (!open.remove(this)) return;
            timeout.cancel();
            report.run();
            proceed();
        }
    }

    private abstract class LoginRequest extends Request {
        private final int command;
        private final ServiceParameters identity;

        LoginRequest(int command, Wwn portName, Wwn nodeName) {
            super(LOGIN_PATIENCE);
            this.command = command;
            identity = new ServiceParameters(portName, nodeName, FcFrame.MAX_DATA, ServiceParameters.CLASS_3);
        }

        abstract void onGranted(Login login, FcFrame accept, ServiceParameters fabric);

        @Override
        void transmit() {
            transmit.linkRequest(
                    forwarder.mac(),
                    Els.request(FcAddress.F_PORT_SERVER, 0, newExchange(), identity.asFabricLogin(command)),
                    0);
        }

        @Override
        void onReply(FipNotice.Reply reply) {
            FcFrame frame = reply.frame();
            if (frame.command() != Els.ACC) {
                finish(() -> onFailed("rejects it with " + RejectReason.describe(frame)));
                return;
            }
            VirtualPort granted = new VirtualPort(reply.grantedMac(), frame.destination(), identity.portName());
            int domain = granted.portId() >> 16;
            ServiceParameters fabric = ServiceParameters.parse(frame.payload()).orElse(null);
            if (fabric == null
                    || !Ethernet.isStation(granted.mac())
                    || domain == 0
                    || domain > FcAddress.LAST_DOMAIN
                    || (command == Els.FLOGI && !ServiceParameters.isFromFabric(frame))
                    || (own != null && own.portId() == granted.portId())) {
                finish(() -> onFailed("sends an accept that grants no usable address"));
            } else if (open.contains(this) && !leaving) {
                finish(() -> onGranted(grant(granted), frame, fabric));
            } else if (!byPortId.containsKey(granted.portId())) {
                // Nobody waits for this login any more, and it would keep its WWPN from logging in again.
                submit(new LogoutRequest(granted, () -> {}));
                finish(() -> {});
            }
        }
    }

    private Login grant(VirtualPort address) {
        Login earlier = byPortId.get(address.portId());
        if (earlier != null) earlier.onLost("the switch has given its address to another port");
        Login login = new Login(address);
        byPortId.put(address.portId(), login);
        return login;
    }

    private final class LogoutRequest extends Request {
        private final VirtualPort address;
        private final Runnable done;

        LogoutRequest(VirtualPort address, Runnable done) {
            super(LOGOUT_PATIENCE);
            this.address = address;
            this.done = done;
        }

        @Override
        void transmit() {
            // If the answer was lost, the switch may have given the address to another of our ports since.
            Login holder = byPortId.get(address.portId());
            if (holder != null && !holder.equals(own)) return;
            transmit.linkRequest(
                    forwarder.mac(),
                    Els.logout(FcAddress.F_PORT_SERVER, address.portId(), address.portName(), newExchange()),
                    address.mac());
        }

        @Override
        void onReply(FipNotice.Reply reply) {
            finish(done);
        }

        @Override
        void onFailed(String cause) {
            done.run();
        }
    }

    private final class Login implements SwitchLogin {
        private final VirtualPort address;
        private long keptAliveAt = loop.nanoTime();
        private SwitchLogin.@Nullable Listener receiver;
        private boolean over;

        Login(VirtualPort address) {
            this.address = address;
        }

        /** Returns whether the login stood until now. */
        private boolean remove() {
            if (over) return false;
            over = true;
            byPortId.remove(address.portId());
            return true;
        }

        void onLost(String cause) {
            if (remove() && receiver != null) receiver.onLost(cause);
        }

        @Override
        public int portId() {
            return address.portId();
        }

        @Override
        public void listen(SwitchLogin.Listener given) {
            receiver = given;
        }

        @Override
        public void logInAnother(Wwn portName, Wwn nodeName, Consumer<Outcome> outcome) {
            if (leaving) return;
            submit(new LoginRequest(Els.FDISC, portName, nodeName) {
                @Override
                void onGranted(Login login, FcFrame accept, ServiceParameters fabric) {
                    outcome.accept(new Outcome.Granted(login));
                }

                @Override
                void onFailed(String cause) {
                    outcome.accept(new Outcome.Refused(cause));
                }
            });
        }

        @Override
        public void logOut(Runnable done) {
            if (remove()) submit(new LogoutRequest(address, done));
            else done.run();
        }

        @Override
        public void send(FcFrame frame) {
            // Supplemental data can make a frame between gateways longer than any device accepts.
            if (frame.length() > FcFrame.MAX_LENGTH) discard(DiscardReason.BAD_LENGTH);
            else if (frame.isClass2()) discard(DiscardReason.BAD_DELIMITER);
            else if (over) discard(DiscardReason.DEVICE_GONE);
            else transmit.frame(forwarder.mac(), address.mac(), frame);
        }

        @Override
        public Runnable pause() {
            return pause.hold();
        }

        @Override
        public void discard(DiscardReason reason) {
            discards.count(reason);
        }

        @Override
        public boolean hasRoom() {
            return ethernet.hasRoom();
        }

        @Override
        public void whenRoom(Runnable task) {
            ethernet.whenRoom(task);
        }

        @Override
        public void recall(Recall recall) {
            ethernet.recall(recall);
        }
    }
}
