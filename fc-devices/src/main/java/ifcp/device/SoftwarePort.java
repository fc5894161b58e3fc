package ifcp.device;

import static java.nio.charset.StandardCharsets.US_ASCII;

import ifcp.core.BoundedSink;
import ifcp.core.CommonTransport;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.FrameBuilder;
import ifcp.core.RejectReason;
import ifcp.core.ServiceParameters;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.port.InProcessPort;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The N_Port of a software device: fabric login, name server registration, and the link services between ports. */
final class SoftwarePort implements InProcessPort.Device {
    private static final int MAX_PEERS = 1024;
    private static final int RFT_ID = 0x0217;
    private static final int RSPN_ID = 0x0218;
    private static final int MAX_SYMBOLIC_NAME = 255;
    private static final int RFF_ID = 0x021F;
    private static final int FULL_REGISTRATION = 3;

    /** The SCSI layer above the port. */
    interface Role {
        /** {@link Fcp#INITIATOR_FUNCTION} or {@link Fcp#TARGET_FUNCTION}. */
        int function();

        /** The port is in the fabric, or the fabric has changed. */
        void onFabricChanged();

        /** An FCP frame or an ABTS from a port that is logged in. */
        void onFrame(FcFrame frame, int receiveSize);

        /** The peer has logged in for SCSI. */
        default void onProcessLogin(int peer) {}

        void onLoggedOut(int peer);
    }

    private final ServiceParameters identity;
    private final byte[] symbolicName;
    private final Role role;
    private final BoundedSink link;
    private final Exchanges exchanges;
    private final Alarm retry;
    private final Map<Integer, ServiceParameters> peers = new HashMap<>();
    private int portId;
    private boolean stopped;

    SoftwarePort(Wwn portName, String symbolicName, InProcessPort port, Loop loop, Role role) {
        this.symbolicName = symbolicName
                .substring(0, Math.min(symbolicName.length(), MAX_SYMBOLIC_NAME))
                .getBytes(US_ASCII);
        Wwn nodeName = new Wwn(0x1000L << 48 | (portName.bits() & 0xFFFF_FFFF_FFFFL));
        identity = new ServiceParameters(portName, nodeName, FcFrame.MAX_DATA, ServiceParameters.CLASS_3);
        this.role = role;
        exchanges = new Exchanges(loop);
        retry = new Alarm(loop);
        link = port.plug(loop, this);
    }

    /** Zero while the port is not logged in to the fabric. */
    int portId() {
        return portId;
    }

    BoundedSink link() {
        return link;
    }

    /** Joins the fabric, and tries again until it has. */
    void start() {
        if (stopped) return;
        portId = 0;
        linkService(FcAddress.F_PORT_SERVER, identity.asNPort(Els.FLOGI))
                .thenCompose(_ -> linkService(FcAddress.NAME_SERVER, identity.asNPort(Els.PLOGI)))
                .thenCompose(_ -> nameServer(
                        RFT_ID, ByteBuffer.allocate(36).putInt(portId).putInt(1 << FcHeader.TYPE_FCP)))
                .thenCompose(_ -> {
                    int features = role.function() == Fcp.TARGET_FUNCTION ? 1 : 2;
                    return nameServer(
                            RFF_ID, ByteBuffer.allocate(8).putInt(portId).putInt(features << 8 | FcHeader.TYPE_FCP));
                })
                .thenCompose(_ -> nameServer(
                        RSPN_ID,
                        ByteBuffer.allocate(5 + symbolicName.length)
                                .putInt(portId)
                                .put((byte) symbolicName.length)
                                .put(symbolicName)))
                .thenCompose(_ -> linkService(
                        FcAddress.FABRIC_CONTROLLER,
                        Els.payload(Els.SCR, 8).putInt(FULL_REGISTRATION).array()))
                .whenComplete((_, failure) -> {
                    if (failure == null) role.onFabricChanged();
                    else startLater();
                });
    }

    void stop() {
        stopped = true;
        onCleared(portId);
    }

    /** Completes with the body of the accept. */
    CompletableFuture<ByteBuffer> nameServer(int command, ByteBuffer body) {
        byte[] message = CommonTransport.forNameServer(command).withBody(body.array());
        return exchanges
                .ask(
                        id -> FrameBuilder.request(
                                        FcHeader.R_CTL_CT_REQUEST, FcHeader.TYPE_CT, FcAddress.NAME_SERVER, portId, id)
                                .build(message),
                        link)
                .thenCompose(reply -> accepted(
                        reply, CommonTransport.read(reply).code() == CommonTransport.ACCEPT, FcAddress.NAME_SERVER));
    }

    /** Completes with the payload of the accept. */
    CompletableFuture<ByteBuffer> linkService(int to, byte[] payload) {
        return exchanges
                .ask(id -> Els.request(to, portId, id, payload), link)
                .thenCompose(reply -> accepted(reply, reply.get(0) == Els.ACC, to));
    }

    CompletableFuture<ServiceParameters> logIn(int peer) {
        return linkService(peer, identity.asNPort(Els.PLOGI)).thenApply(accept -> {
            ServiceParameters parameters =
                    ServiceParameters.parse(accept.array()).orElseThrow();
            peers.put(peer, parameters);
            return parameters;
        });
    }

    private static CompletableFuture<ByteBuffer> accepted(ByteBuffer reply, boolean accepted, int responder) {
        if (accepted) return CompletableFuture.completedFuture(reply);
        return CompletableFuture.failedFuture(new IOException(FcAddress.format(responder) + " rejects the request"));
    }

    private void startLater() {
        if (stopped) retry.cancel();
        else retry.set(FcTimeouts.E_D_TOV, this::start);
    }

    @Override
    public void onCleared(int clearedId) {
        portId = 0;
        List.copyOf(peers.keySet()).forEach(this::logOut);
        exchanges.failAll("the fabric has dropped the login");
        startLater();
    }

    @Override
    public void send(FcFrame frame) {
        if (stopped) return;
        if (frame.routing() == FcHeader.R_CTL_ELS_REPLY || frame.routing() == FcHeader.R_CTL_CT_REPLY) {
            if (portId == 0 && frame.source() == FcAddress.F_PORT_SERVER) portId = frame.destination();
            exchanges.onReply(frame);
        } else if (frame.routing() == FcHeader.R_CTL_ELS_REQUEST) {
            link.send(answer(frame));
            if (frame.command() == Els.RSCN) role.onFabricChanged();
        } else {
            ServiceParameters peer = peers.get(frame.source());
            if (peer != null) role.onFrame(frame, peer.receiveSize());
        }
    }

    private FcFrame answer(FcFrame request) {
        int peer = request.source();
        FrameBuilder reply = FrameBuilder.replyTo(request);
        return switch (request.command()) {
            case Els.RSCN, Els.RRQ -> Els.accept(request);
            case Els.ECHO -> Els.acceptEcho(request);
            case Els.RTV -> Els.acceptTimeoutQuery(request);
            case Els.PLOGI -> acceptLogin(request);
            case Els.LOGO -> {
                logOut(peer);
                yield Els.accept(request);
            }
            case Els.PRLI, Els.PRLO, Els.ADISC -> {
                if (!peers.containsKey(peer)) yield Els.reject(request, RejectReason.LOGIN_REQUIRED);
                if (request.command() == Els.ADISC) yield reply.build(ownAddress());
                if (request.command() == Els.PRLO) role.onLoggedOut(peer);
                else role.onProcessLogin(peer);
                yield reply.build(Fcp.processLogin(Els.ACC, request.command() == Els.PRLI, role.function()));
            }
            default -> Els.reject(request, RejectReason.NOT_SUPPORTED);
        };
    }

    private FcFrame acceptLogin(FcFrame request) {
        Optional<ServiceParameters> parameters = ServiceParameters.parse(request.payload());
        if (parameters.isEmpty()) return Els.reject(request, RejectReason.BAD_SERVICE_PARAMETERS);
        logOut(request.source());
        if (peers.size() >= MAX_PEERS) return Els.reject(request, RejectReason.NO_RESOURCES);
        peers.put(request.source(), parameters.get());
        return FrameBuilder.replyTo(request).build(identity.asNPort(Els.ACC));
    }

    private byte[] ownAddress() {
        return Els.payload(Els.ACC, 28)
                .putInt(0)
                .putLong(identity.portName().bits())
                .putLong(identity.nodeName().bits())
                .putInt(portId)
                .array();
    }

    private void logOut(int peer) {
        if (peers.remove(peer) != null) role.onLoggedOut(peer);
    }
}
