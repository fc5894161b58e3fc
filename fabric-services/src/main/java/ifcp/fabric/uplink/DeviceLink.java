package ifcp.fabric.uplink;

import static java.util.Objects.requireNonNull;

import ifcp.core.DiscardReason;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.Recall;
import ifcp.core.ServiceParameters;
import ifcp.core.Wwn;
import ifcp.fabric.LocalPort;
import ifcp.fabric.Nexus;
import ifcp.isns.PortRecord;
import ifcp.port.LinkErrors;
import ifcp.port.UplinkPort;
import ifcp.port.VirtualLink;
import io.netty.util.collection.IntObjectHashMap;
import io.netty.util.collection.IntObjectMap;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The path to one exported device. It carries frames only between the device and the proxies that it is paired with. It
 * belongs to the port's loop.
 */
final class DeviceLink implements VirtualLink {
    private static final int NONE = -1;

    /** The device together with one login of one proxy. */
    final class Pairing {
        private final NodePort proxy;
        private final Nexus nexus;

        /** A route that is replaced stays until its fence is lifted, so two may overlap. */
        private int routes;

        private int loginExchange = NONE;
        private boolean used;

        private Pairing(NodePort proxy, Nexus nexus) {
            this.proxy = proxy;
            this.nexus = nexus;
        }

        Nexus nexus() {
            return nexus;
        }

        boolean wasUsed() {
            return used;
        }

        /** Hands the fabric a frame from the device. */
        void receive(FcFrame frame) {
            if (frame.isLinkService() && namesAnotherPort(frame)) {
                own.login().discard(DiscardReason.NOT_LOGGED_IN);
                clear("the switch has given its address to another port");
                return;
            }
            used = true;
            requireNonNull(listener).send(frame);
        }

        /** The switch may reuse an address before its RSCN has told us. The newcomer shows its name when it logs in. */
        private boolean namesAnotherPort(FcFrame frame) {
            boolean answersLogin =
                    frame.routing() == FcHeader.R_CTL_ELS_REPLY && frame.originatorExchange() == loginExchange;
            if (answersLogin) loginExchange = NONE;
            return (frame.isElsRequest(Els.PLOGI) || (answersLogin && frame.command() == Els.ACC))
                    && ServiceParameters.parse(frame.payload())
                            .filter(sender -> !sender.portName().equals(portName))
                            .isPresent();
        }
    }

    private final Wwn portName;
    private final int portId;
    private final NodePort own;
    private final UplinkPort port;
    private final long switchMac;
    private final Consumer<String> onEnded;

    /** By the proxy's N_Port ID. */
    private final IntObjectMap<Pairing> pairings = new IntObjectHashMap<>();

    private @Nullable Listener listener;
    private @Nullable String endCause;

    DeviceLink(PortRecord device, NodePort own, UplinkPort port, long switchMac, Consumer<String> onEnded) {
        portName = device.portName();
        portId = device.portId();
        this.own = own;
        this.port = port;
        this.switchMac = switchMac;
        this.onEnded = onEnded;
    }

    void pair(NodePort proxy, LocalPort local) {
        if (endCause != null) return;
        Pairing pairing = pairings.get(proxy.portId());
        if (pairing == null || !pairing.proxy.equals(proxy)) {
            pairing = new Pairing(
                    proxy, local.nexusWith(proxy.portId(), proxy.identity().portName()));
            pairings.put(proxy.portId(), pairing);
            proxy.pair(portId, pairing);
        }
        pairing.routes++;
    }

    void cutOff(Wwn other, LocalPort local) {
        for (Pairing pairing : List.copyOf(pairings.values())) {
            if (pairing.proxy.identity().portName().equals(other)) local.cutOff(pairing.nexus);
        }
    }

    /** The route has logged the device out, if that was needed. */
    void unpair(NodePort proxy) {
        Pairing pairing = pairings.get(proxy.portId());
        if (pairing == null || !pairing.proxy.equals(proxy) || --pairing.routes > 0) return;
        pairings.remove(proxy.portId());
        proxy.unpair(portId, pairing, false);
    }

    void onEchoReply(FcFrame reply) {
        reply.readdress(FcAddress.FABRIC_CONTROLLER, portId);
        requireNonNull(listener).send(reply);
    }

    /** Ends the link once the device's frames can no longer arrive, and then has each proxy log the device out. */
    void leave(boolean drain, String cause) {
        if (listener == null || endCause != null) end(cause, false);
        else listener.leave(drain, () -> end(cause, true));
    }

    /** The port has lost its login, and the switch tells the device so without waiting for us. */
    void onUplinkLost(String cause) {
        end(cause, false);
    }

    private void end(String cause, boolean tell) {
        if (endCause != null) return;
        endCause = cause;
        if (listener != null) listener.onLost(cause);
        pairings.values().forEach(pairing -> pairing.proxy.unpair(portId, pairing, tell));
        pairings.clear();
        own.forgetPing(portId, this);
        onEnded.accept(cause);
    }

    @Override
    public void send(FcFrame frame) {
        Pairing pairing = pairings.get(frame.source());
        if (endCause != null || frame.destination() != portId) {
            own.login().discard(DiscardReason.DEVICE_GONE);
        } else if (pairing != null) {
            if (frame.isElsRequest(Els.PLOGI)) pairing.loginExchange = frame.originatorExchange();
            pairing.proxy.login().send(frame);
        } else if (frame.source() == FcAddress.FABRIC_CONTROLLER && frame.isElsRequest(Els.ECHO)) {
            own.ping(this, frame);
        } else {
            own.login().discard(DiscardReason.DEVICE_GONE);
        }
    }

    /** The device is logged in at its own switch, and gets no answer from ours. */
    @Override
    public void accept(FcFrame accept, Wwn name, Listener given) {
        if (endCause == null) listener = given;
        else given.onLost(endCause);
    }

    @Override
    public void refuse(FcFrame reject) {
        end("this gateway has no N_Port ID left", false);
    }

    @Override
    public void refuse(FcFrame reject, String problem) {
        end("a device with the same WWPN is logged in on another port of this gateway", false);
    }

    /** The switch watches over the device, and the link ends when its name server no longer lists the device. */
    @Override
    public boolean isKeptAlive() {
        return endCause == null;
    }

    @Override
    public void logOut(FcFrame accept) {
        clear("it logged out");
    }

    @Override
    public void clear(String cause) {
        leave(false, cause);
    }

    @Override
    public Runnable pause() {
        return own.login().pause();
    }

    @Override
    public LinkErrors errors() {
        return port.status().errors();
    }

    @Override
    public OptionalLong station() {
        return OptionalLong.of(switchMac);
    }

    @Override
    public boolean hasRoom() {
        return own.login().hasRoom();
    }

    @Override
    public void whenRoom(Runnable task) {
        own.login().whenRoom(task);
    }

    @Override
    public void recall(Recall recall) {
        own.login().recall(recall);
    }
}
