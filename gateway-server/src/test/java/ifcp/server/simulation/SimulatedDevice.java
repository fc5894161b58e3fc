package ifcp.server.simulation;

import ifcp.core.CommonTransport;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.FrameBuilder;
import ifcp.core.FrameSink;
import ifcp.core.RejectReason;
import ifcp.core.ServiceParameters;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.port.InProcessPort;
import ifcp.testing.Hex;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** A port that logs in to every other that it is told of, and gives up as Linux does. */
final class SimulatedDevice {
    static final int DATA_TYPE = 0x05;

    private static final Duration RETRY = FcTimeouts.E_D_TOV;
    private static final int MOST_TRIES = 4;

    /** Another port, at the address by which this one knows it. */
    private final class Peer {
        private final Wwn name;
        private final int address;
        private final Alarm timer = new Alarm(loop);
        /** Null unless it is logged in. */
        private LoginWatch.Login login;

        private int exchange = -1;
        private int tries;

        Peer(Wwn name, int address) {
            this.name = name;
            this.address = address;
        }

        /** @param told false if this port has given the login up by itself */
        void endLogin(boolean told) {
            if (login == null) return;
            // When a switch parts two ports by itself, the gateway cannot choose the moment.
            boolean bySwitch = told && isBehindSwitch() && site.san.isDisturbed();
            if (told && !bySwitch) login.onTold();
            login = null;
            twoPaths.onLoginOver(SimulatedDevice.this, name, told && !bySwitch);
        }

        void logIn() {
            // A port that sends PLOGI has given up its exchanges with the other.
            if (login != null) scsi.onLoggedOut(address);
            endLogin(false);
            exchange = request(address, identity.asNPort(Els.PLOGI));
            timer.set(FcTimeouts.EXCHANGE_LIFETIME, () -> onFailure(Duration.ZERO));
        }

        void onFailure(Duration pause) {
            exchange = -1;
            if (++tries < MOST_TRIES) timer.set(pause, this::logIn);
            else timer.set(pause, () -> link.send(Els.logout(address, id, SimulatedDevice.this.name, nextExchange())));
        }

        void onLoggedIn(FcFrame frame) {
            Wwn found = ServiceParameters.parse(frame.payload()).orElseThrow().portName();
            Violation.unless(
                    found.equals(name), Violation.Kind.WRONG_PORT, () -> found + " speaks from the address of " + name);
            if (login == null) login = referee.logins.new Login(SimulatedDevice.this);
            exchange = -1;
            tries = 0;
            timer.cancel();
        }
    }

    final Wwn name;
    SimulatedSite site;
    TwoPathHost twoPaths;

    /** How often it has been sent an RSCN or a LOGO, or has been cleared. */
    int disturbances;

    private final Referee referee;
    private final Loop loop;
    private final SplittableRandom random;
    private final ServiceParameters identity;
    private final Alarm retry;
    private final SimulatedScsi scsi;
    private final Map<Integer, Peer> peers = new TreeMap<>();

    /** Every port that it has been told of since its login, so that it also tries those that are gone. */
    private final Map<Integer, Wwn> everKnown = new TreeMap<>();

    private Object cable;
    private FrameSink link = _ -> {};
    private int id;
    private int exchanges;
    private int lastSerial;

    SimulatedDevice(Wwn name, Referee referee, Loop loop, SplittableRandom random) {
        this.name = name;
        this.referee = referee;
        this.loop = loop;
        this.random = random;
        identity = new ServiceParameters(name, new Wwn(name.bits() ^ 3L << 60), 2112, ServiceParameters.CLASS_3);
        retry = new Alarm(loop);
        scsi = new SimulatedScsi(referee, loop, random, frame -> link.send(frame), () -> id);
    }

    void plugInto(SimulatedSite at) {
        Object mine = new Object();
        if (site != null && site.san != null) site.san.unplug(name);
        site = at;
        cable = mine;
        lastSerial = -1;
        link = (isBehindSwitch() ? at.san.plug(name) : at.port((int) name.bits()))
                .plug(loop, new InProcessPort.Device() {
                    @Override
                    public void send(FcFrame frame) {
                        if (cable == mine) onFrame(frame);
                    }

                    @Override
                    public void onCleared(int portId) {
                        if (cable != mine) return;
                        disturbances++;
                        peers.values().forEach(peer -> peer.endLogin(true));
                        joinFabric();
                    }
                });
        joinFabric();
    }

    /** At a site with a switch, two devices of three are cabled to it. */
    boolean isBehindSwitch() {
        return site.san != null && name.bits() % 6 < 4;
    }

    void unplug() {
        forgetFabric();
        cable = null;
        link = _ -> {};
    }

    void leaveFabric() {
        if (id != 0) link.send(Els.logout(FcAddress.F_PORT_SERVER, id, name, nextExchange()));
        unplug();
    }

    void joinFabric() {
        forgetFabric();
        request(FcAddress.F_PORT_SERVER, identity.asNPort(Els.FLOGI));
        retry.set(RETRY, this::joinFabric);
    }

    boolean isInFabric() {
        return id != 0;
    }

    boolean isLoggedInTo(Wwn other) {
        return peers.values().stream().anyMatch(peer -> peer.name.equals(other) && peer.login != null);
    }

    void logInAgainTo(Wwn other) {
        peers.values().stream().filter(peer -> peer.name.equals(other)).forEach(Peer::logIn);
    }

    /** Sends to every port that it has known, and now and then to an address that it has merely guessed. */
    void talk(boolean rudely) {
        // An adapter's transmit queue is short, so a device that is paused does not pile up commands.
        if (id == 0 || (lastSerial >= 0 && !referee.hasEntered(lastSerial))) return;
        everKnown.forEach((address, other) -> {
            int frames = rudely && random.nextInt(40) == 0 ? 50 : 1 + random.nextInt(2);
            for (int i = 0; i < frames; i++) sendData(address, other, frames > 2 ? 2112 : 4 * random.nextInt(12, 40));
        });
        for (Peer peer : List.copyOf(peers.values())) {
            if (peer.login != null && random.nextInt(3) == 0) scsi.startWrite(peer.address);
        }
        int guess = (random.nextBoolean() ? 2 : id >> 16 ^ random.nextInt(4)) << 16 | random.nextInt(1, 7) << 8;
        if (!rudely || everKnown.containsKey(guess) || random.nextInt(8) != 0) return;
        sendData(guess, null, 48);
        request(guess, Els.payload(Els.ECHO, 4).array());
    }

    private void sendData(int address, Wwn meant, int length) {
        Peer peer = peers.get(address);
        byte[] payload = referee.onSending(this, meant, length, peer == null ? null : peer.login);
        lastSerial = ByteBuffer.wrap(payload).getInt();
        link.send(FrameBuilder.request(FcHeader.R_CTL_DATA, DATA_TYPE, address, id, nextExchange() & 0xFFF)
                .build(payload));
    }

    /** To a port that it is logged in to. */
    FrameBuilder request(int routing, int type, Wwn other, int exchange) {
        Peer peer = peers.values().stream()
                .filter(known -> known.name.equals(other) && known.login != null)
                .findFirst()
                .orElseThrow();
        return FrameBuilder.request(routing, type, peer.address, id, exchange);
    }

    void send(FcFrame frame) {
        if (frame.source() == id) link.send(frame);
    }

    private void forgetFabric() {
        scsi.onLoggedOut(0);
        id = 0;
        retry.cancel();
        for (Peer peer : peers.values()) {
            if (peer.login != null) peer.login.onAbandoned();
            peer.endLogin(false);
            peer.timer.cancel();
        }
        peers.clear();
        everKnown.clear();
    }

    private int nextExchange() {
        return exchanges++ % 0xF000;
    }

    private int request(int to, byte[] payload) {
        int exchange = nextExchange();
        link.send(Els.request(to, id, exchange, payload));
        return exchange;
    }

    private void askNameServer(int command, ByteBuffer body) {
        link.send(FrameBuilder.request(FcHeader.R_CTL_CT_REQUEST, FcHeader.TYPE_CT, FcAddress.NAME_SERVER, id, command)
                .build(CommonTransport.forNameServer(command).withBody(body.array())));
    }

    private void discover() {
        askNameServer(0x0172, ByteBuffer.allocate(4).putInt(FcHeader.TYPE_FCP));
    }

    private void onFrame(FcFrame frame) {
        Violation.unless(
                frame.fault(FcFrame.MAX_LENGTH) == null,
                Violation.Kind.ALTERED,
                () -> name + " got a frame with a wrong CRC");
        if (id == 0) {
            if (frame.source() == FcAddress.F_PORT_SERVER && frame.command() == Els.ACC)
                onFabricLogin(frame.destination());
            return;
        }
        if (scsi.takes(frame) || twoPaths.takes(this, frame)) return;
        Peer peer = peers.get(frame.source());
        switch (frame.routing()) {
            case FcHeader.R_CTL_DATA -> referee.onDelivery(this, everKnown.get(frame.source()), frame.payload());
            case FcHeader.R_CTL_CT_REPLY -> {
                if (frame.originatorExchange() == 0x0172) onPortList(ByteBuffer.wrap(frame.payload()));
            }
            case FcHeader.R_CTL_ELS_REQUEST -> onRequest(frame, peer);
            case FcHeader.R_CTL_ELS_REPLY -> {
                if (peer == null || peer.exchange != frame.originatorExchange()) return;
                if (frame.command() == Els.ACC) peer.onLoggedIn(frame);
                else peer.onFailure(RETRY);
            }
            default -> throw new AssertionError("nobody sent " + Hex.content(frame));
        }
    }

    private void onFabricLogin(int assigned) {
        id = assigned;
        retry.cancel();
        referee.onLogin(this, assigned);
        askNameServer(0x0217, ByteBuffer.allocate(36).putInt(id).putInt(1 << FcHeader.TYPE_FCP));
        request(FcAddress.FABRIC_CONTROLLER, Els.payload(Els.SCR, 8).putInt(3).array());
        discover();
    }

    private void onPortList(ByteBuffer reply) {
        if (reply.get(13) == 0x05) {
            retry.set(RETRY, this::discover);
            return;
        }
        Map<Integer, Wwn> listed = new TreeMap<>();
        for (int at = CommonTransport.LENGTH; at < reply.limit(); at += 16)
            listed.put(reply.getInt(at) & FcAddress.MASK, new Wwn(reply.getLong(at + 8)));
        listed.remove(id);
        for (Peer peer : List.copyOf(peers.values())) {
            if (peer.name.equals(listed.get(peer.address))) continue;
            peers.remove(peer.address).timer.cancel();
            peer.endLogin(true);
            scsi.onLoggedOut(peer.address);
        }
        listed.forEach((address, other) -> {
            if (!peers.containsKey(address)) meet(other, address).logIn();
        });
    }

    private Peer meet(Wwn other, int address) {
        Wwn before = everKnown.put(address, other);
        Violation.unless(
                before == null || before.equals(other),
                Violation.Kind.WRONG_PORT,
                () -> other + " has the address that " + before + " had");
        peers.put(address, new Peer(other, address));
        return peers.get(address);
    }

    private void onRequest(FcFrame frame, Peer known) {
        if (frame.command() != Els.PLOGI) {
            link.send(Els.accept(frame));
            if (frame.command() == Els.RSCN || frame.command() == Els.LOGO) disturbances++;
            if (frame.command() == Els.RSCN) discover();
            if (frame.command() == Els.LOGO) scsi.onLoggedOut(frame.source());
            if (frame.command() != Els.LOGO || known == null) return;
            known.endLogin(true);
            known.tries = 0;
            known.logIn();
            return;
        }
        Wwn other = ServiceParameters.parse(frame.payload()).orElseThrow().portName();
        if (known != null && known.exchange >= 0 && other.compareTo(name) < 0) {
            link.send(Els.reject(frame, RejectReason.BUSY));
            return;
        }
        (known == null ? meet(other, frame.source()) : known).onLoggedIn(frame);
        link.send(FrameBuilder.replyTo(frame).build(identity.asNPort(Els.ACC)));
    }
}
