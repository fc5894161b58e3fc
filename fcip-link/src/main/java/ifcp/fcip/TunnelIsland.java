package ifcp.fcip;

import ifcp.core.FcFrame;
import ifcp.fabric.PacedSink;
import ifcp.fabric.PushBack;
import ifcp.port.TunnelPort;

/** Joins a link to one port. Every frame passes as it is. */
final class TunnelIsland implements Island {
    private final FcipLink link;
    private final TunnelPort port;

    TunnelIsland(FcipLink link, TunnelPort port) {
        this.link = link;
        this.port = port;
        port.start(new PacedSink(link, new PushBack(port.loop(), port::pause)));
    }

    @Override
    public void send(FcFrame frame) {
        port.send(frame);
        if (!port.hasRoom()) port.whenRoom(link.holdInput());
    }

    @Override
    public void onUp() {}

    @Override
    public void onDown() {}
}
