package ifcp.server;

import ifcp.address.AddressMode;
import ifcp.core.Discards;
import ifcp.core.Wwn;
import ifcp.port.InProcessPort;
import ifcp.time.WhenUnsynchronized;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** One gateway of a {@link VirtualFabric}, with two ports on separate loops. */
final class Site {
    final Discards discards = new Discards();
    final Gateway gateway;
    final InProcessPort port;
    final InProcessPort otherPort;
    boolean synchronizedTime = true;
    private final VirtualFabric fabric;

    Site(VirtualFabric fabric, InetSocketAddress portal, int number, AddressMode mode, WhenUnsynchronized rule) {
        this.fabric = fabric;
        GatewayConfig config = new GatewayConfig(
                "site-" + number,
                new Wwn(0x1000_5254_00FE_0000L + number),
                Path.of("unused"),
                mode,
                portal,
                Optional.empty(),
                portal,
                new GatewayConfig.Isns(List.of(VirtualFabric.ISNS), Optional.empty()),
                new GatewayConfig.Time(List.of(), Duration.ofSeconds(5), rule),
                Duration.ofSeconds(10),
                List.of());
        try {
            gateway = new Gateway(
                    config,
                    config.isns().servers(),
                    fabric.time.newLoop(),
                    fabric.network,
                    () -> synchronizedTime ? fabric.now() : 0,
                    discards);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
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
