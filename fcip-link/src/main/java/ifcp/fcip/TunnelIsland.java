package ifcp.fcip;

import ifcp.core.FcFrame;
import ifcp.port.TunnelPort;
import ifcp.wan.Throttle;

/** Joins a link to one port. Every frame passes as it is. */
final class TunnelIsland implements Island {
    private final FcipLink link;
    private final TunnelPort port;

    TunnelIsland(FcipLink link, TunnelPort port) {
        this.link = link;
        this.port = port;
        Throttle throttle = new Throttle(port, link, link.backlog());
        port.start(frame -> {
            link.send(frame);
            throttle.onSent(frame.length());
        });
    }

    @Override
    public void send(FcFrame frame) {
        port.send(frame);
        if (!port.hasRoom()) port.whenRoom(link.holdInput());
    }
}
