package ifcp.els;

import ifcp.address.AddressMode;
import ifcp.address.HeaderTranslation;
import ifcp.address.RemoteDescriptor;
import ifcp.core.Discards;
import ifcp.core.FcFrame;
import ifcp.fabric.LocalPort;
import ifcp.testing.Hex;
import ifcp.testing.VirtualTime;
import ifcp.testing.fabric.PlayedRoute;
import java.util.ArrayList;
import java.util.List;

/** A route through a {@link LinkServiceRelay}, whose far end the test plays with the frames and flags of the wire. */
final class RelayedRoute implements PlayedRoute, LinkServiceRelay.Session {
    private final VirtualTime time;
    private final LocalPort local;
    private final HeaderTranslation addresses;
    private final LinkServiceRelay relay;
    private final List<String> sent = new ArrayList<>();

    RelayedRoute(VirtualTime time, LocalPort local, RemoteDescriptor remote, Discards discards) {
        this.time = time;
        this.local = local;
        addresses = new HeaderTranslation(AddressMode.TRANSLATION, local.portId(), remote);
        relay = new LinkServiceRelay(local, remote, AddressMode.TRANSLATION, this, discards);
    }

    /** From the peer, with LS_COMMAND_ACC and the iFCP flags in hexadecimal. */
    void send(String acceptedCommand, String flags, String content) {
        FcFrame frame = Hex.frame(content);
        addresses.inbound(frame);
        if (frame.isLinkService()) relay.fromPeer(frame, flags.equals("01"), Integer.parseInt(acceptedCommand, 16));
        else local.link().send(frame);
        time.settle();
    }

    void send(String content) {
        send("00", "00", content);
    }

    /** LS_COMMAND_ACC, the flags and the content of each frame for the peer since the last call. */
    List<String> take() {
        List<String> taken = List.copyOf(sent);
        sent.clear();
        return taken;
    }

    @Override
    public void send(FcFrame frame) {
        if (frame.isLinkService()) relay.fromLocal(frame);
        else toPeer(frame, false, 0);
    }

    @Override
    public void toPeer(FcFrame frame, boolean special, int acceptedCommand) {
        addresses.outbound(frame);
        sent.add("%02x %02x %s".formatted(acceptedCommand, special ? 1 : 0, Hex.content(frame)));
    }

    /** The test sends its next frame only when this frame has been dealt with. */
    @Override
    public Runnable holdInput() {
        return () -> {};
    }

    @Override
    public void onLoginAnswered() {}

    @Override
    public void onLoginOver(String cause, boolean localPortKnows) {
        throw new AssertionError(cause);
    }
}
