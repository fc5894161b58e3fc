package ifcp.server;

import ifcp.core.Discards;
import ifcp.port.InProcessPort;
import java.io.IOException;

/** One gateway of a {@link VirtualFabric}, with two ports on separate loops. */
final class Site {
    final Discards discards = new Discards();
    final Gateway gateway;
    final InProcessPort port;
    final InProcessPort otherPort;
    boolean synchronizedTime = true;
    private final VirtualFabric fabric;

    Site(VirtualFabric fabric, GatewayConfig config) throws IOException {
        this.fabric = fabric;
        gateway = new Gateway(
                config,
                config.isns().servers(),
                fabric.time.newLoop(),
                fabric.network,
                () -> synchronizedTime ? fabric.now() : 0,
                discards);
        port = new InProcessPort("one", fabric.time.newLoop(), discards);
        otherPort = new InProcessPort("two", fabric.time.newLoop(), discards);
        gateway.attach(port);
        gateway.attach(otherPort);
        fabric.time.settle();
    }

    /** A device that is logged in, whose port name ends in this byte. */
    ScriptedDevice device(String name) {
        return new ScriptedDevice(fabric.time, port, name).logIn();
    }
}
